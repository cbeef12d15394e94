import { isFlooding, saveCommand } from "../database/commands.ts";
import type { Sql } from "../database/database.ts";
import {
  forgetRepositories,
  type RepositoryRef,
  reconsiderTroubled,
  rememberRepository,
  suspendRuns,
} from "../database/repositories.ts";
import type { Command } from "./command/command.ts";
import { sendCommand } from "./command/handler.ts";
import type { JobContext } from "./context.ts";
import { sendListing } from "./reconcile/index.ts";
import { notePush } from "./schedule/pushes.ts";
import { scheduleRun } from "./schedule/schedule.ts";
import type { RunTrigger } from "./schedule/timing.ts";

/** What a webhook asks of the queue. */
export type WebhookEvent =
  | ({ kind: "push" } & RepositoryRef)
  /** Its name, owner, default branch or archived state changed. That alone does not start a repository. */
  | ({ kind: "changed" } & RepositoryRef)
  /** `isFromMember` only sets its place in the queue: it is not authorisation. */
  | { kind: "command"; command: Command; isFromMember: boolean }
  /** Without `repositoryIds`, about the whole installation. */
  | { kind: "installed" | "uninstalled"; installationId: number; repositoryIds?: number[] }
  | { kind: "suspended"; installationId: number };

/** More than this would keep the webhook waiting. */
const MAX_DIRECT_STARTS = 25;

/** Saves an intent in one transaction, with no request to GitHub. */
export async function saveEvent(context: JobContext, intent: WebhookEvent, deliveryId: string): Promise<void> {
  const { database, queue } = context.store;
  const { WIKI_DEBOUNCE_SECONDS: debounceSeconds, WIKI_INSTALL_LIMIT: installLimit } = context.environment;

  async function look(sql: Sql, repository: RepositoryRef, reason: RunTrigger, mayStart: boolean): Promise<void> {
    const { isStarted } = await rememberRepository(sql, repository);
    if (mayStart || isStarted) await scheduleRun(sql, queue, { ...repository, reason, deliveryId });
  }

  async function install(sql: Sql, installationId: number, repositoryIds: number[] = []): Promise<void> {
    // Only a listing tells which repositories there are, and which of too many are the most active.
    if (repositoryIds.length === 0 || repositoryIds.length > Math.min(installLimit, MAX_DIRECT_STARTS)) {
      await reconsiderTroubled(sql, installationId);
      return sendListing(sql, queue, { attempt: 1, installationId, deliveryId });
    }
    for (const repositoryId of repositoryIds.toSorted((left, right) => left - right)) {
      await look(sql, { repositoryId, installationId }, { kind: "installed" }, true);
    }
  }

  async function command(sql: Sql, received: Command, isFromMember: boolean): Promise<void> {
    if (!isFromMember && (await isFlooding(sql, received))) return;
    await rememberRepository(sql, received);
    if (await saveCommand(sql, received)) await sendCommand(sql, queue, received, { isFromMember, deliveryId });
  }

  if (intent.kind === "push") return notePush(database, intent, deliveryId);
  await database.transaction((sql) => {
    switch (intent.kind) {
      case "changed":
        return look(sql, intent, { kind: "push", debounceSeconds }, false);
      case "command":
        return command(sql, intent.command, intent.isFromMember);
      case "installed":
        return install(sql, intent.installationId, intent.repositoryIds);
      case "uninstalled":
        return forgetRepositories(sql, queue, intent.installationId, intent.repositoryIds);
      case "suspended":
        return suspendRuns(sql, queue, intent.installationId);
    }
  });
}
