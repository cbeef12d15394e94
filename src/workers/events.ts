import { type Command, isFlooding, saveCommand } from "../database/commands.ts";
import { markFailedForRerun, type RepositoryRef, rememberRepository } from "../database/repositories.ts";
import { sendCommand } from "./command/handler.ts";
import type { JobContext } from "./context.ts";
import { type PullRequestRef, schedulePullCheck } from "./pull-request/schedule.ts";
import { scheduleReconcile } from "./reconcile/index.ts";
import { savePush, scheduleRun } from "./schedule.ts";
import { forgetRepositories, suspendRuns } from "./uninstall.ts";

/** What a webhook asks of the queue. */
export type WebhookEvent =
  | ({ kind: "push" } & RepositoryRef)
  /** Its name, owner, default branch or archived state changed. This starts a run only if the repository has had one. */
  | ({ kind: "changed" } & RepositoryRef)
  | ({ kind: "pull-request" } & PullRequestRef)
  /** `isFromMember` only sets its place in the queue: it is not authorisation. */
  | { kind: "command"; command: Command; isFromMember: boolean }
  /** Without `repositoryIds`, about the whole installation. */
  | { kind: "installed" | "uninstalled"; installationId: number; repositoryIds?: number[] }
  | { kind: "suspended"; installationId: number };

/** Scheduling more runs than this would keep the webhook waiting. */
const MAX_DIRECT_STARTS = 25;

/** Saves a push for later, or turns any other event into jobs. It makes no request to GitHub. */
export async function saveEvent(context: JobContext, event: WebhookEvent, deliveryId: string): Promise<void> {
  const { database, queue } = context.store;
  const { WIKI_DEBOUNCE_SECONDS: debounceSeconds, WIKI_INSTALL_LIMIT: installLimit } = context.environment;
  if (event.kind === "push") return savePush(database, event, deliveryId);

  await database.transaction(async (sql) => {
    switch (event.kind) {
      case "changed": {
        const { isStarted } = await rememberRepository(sql, event);
        const reason = { kind: "push", debounceSeconds } as const;
        if (isStarted) await scheduleRun(sql, queue, { repositoryId: event.repositoryId, reason, deliveryId });
        return;
      }
      case "pull-request":
        await rememberRepository(sql, event);
        return schedulePullCheck(sql, queue, event, { deliveryId, debounceSeconds });
      case "command": {
        const { command, isFromMember } = event;
        if (!isFromMember && (await isFlooding(sql, command))) return;
        await rememberRepository(sql, command);
        if (await saveCommand(sql, command)) await sendCommand(sql, queue, command, { isFromMember, deliveryId });
        return;
      }
      case "installed": {
        const { installationId, repositoryIds = [] } = event;
        // With none named or too many, reconciliation lists the repositories and starts the most active.
        if (repositoryIds.length === 0 || repositoryIds.length > Math.min(installLimit, MAX_DIRECT_STARTS)) {
          await markFailedForRerun(sql, installationId);
          return scheduleReconcile(sql, queue, { attempt: 1, installationId, deliveryId });
        }
        for (const repositoryId of repositoryIds.toSorted((left, right) => left - right)) {
          await rememberRepository(sql, { repositoryId, installationId });
          await scheduleRun(sql, queue, { repositoryId, reason: { kind: "installed" }, deliveryId });
        }
        return;
      }
      case "uninstalled":
        return forgetRepositories(sql, queue, event.installationId, event.repositoryIds);
      case "suspended":
        return suspendRuns(sql, queue, event.installationId);
    }
  });
}
