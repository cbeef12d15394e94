import { isAllowedOwner } from "../../config/owners.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import type { Command } from "../../database/commands.ts";
import type { PullRequest } from "../../github/pull-request.ts";
import { findRepository, type GitHubRepository } from "../../github/repository.ts";
import { isDeclined } from "../../wiki/plan/index.ts";
import { hasBotWiki } from "../../wiki/plan/move.ts";
import { isPaused } from "../pause.ts";
import type { RepositoryServices } from "../services.ts";
import { duration } from "../wording.ts";
import {
  DECLINED,
  errorOutcome,
  INTERNAL_ERROR,
  type RunOutcome,
  SWITCHED_OFF,
  skipped,
  UP_TO_DATE,
} from "./outcome.ts";
import { declinedAmong } from "./pull-request/findings.ts";
import type { RepositoryView } from "./read.ts";
import type { RepositoryRun, RunRequest } from "./run.ts";

const PERIOD_SECONDS = { push: 0, daily: 86_400, weekly: 7 * 86_400 };

/** Where the App may not write it cannot reply either, so the queued `commands` are dropped. */
export async function findWritableRepository(
  request: RunRequest,
  services: RepositoryServices,
  commands: Command[],
): Promise<{ isWritable: true; repository: GitHubRepository } | { isWritable: false; outcome: RunOutcome }> {
  let reason: string;
  try {
    const repository = await findRepository(request, services);
    if (!repository) reason = "The App has no access to this repository.";
    else if (!isAllowedOwner(services.environment, repository.at.owner))
      reason = "Its owner is not in WIKI_ALLOWED_OWNERS.";
    else if (repository.isReadOnly) reason = "The repository is archived or disabled.";
    else return { isWritable: true, repository };
  } catch (error) {
    const outcome = errorOutcome(error, request);
    if (outcome === INTERNAL_ERROR) throw error;
    return { isWritable: false, outcome };
  }
  for (const { id } of commands) await services.records.finishCommand(id);
  return { isWritable: false, outcome: skipped(reason) };
}

export function skipIfUnsupported({ repository, command }: RepositoryRun): RunOutcome | undefined {
  if (repository.isFork && !command) return skipped("A fork gets a wiki only by command.");
  if (!repository.hasPullRequests) return skipped("Pull requests are switched off in this repository's settings.");
  return undefined;
}

/** A command overrides all of these but `enabled: false`. */
export async function skipIfNotDue(
  run: RepositoryRun,
  { head, config, pull }: { head: string; config: RepositoryConfig; pull: PullRequest | undefined },
): Promise<RunOutcome | undefined> {
  const { notes, command } = run;
  if (!config.enabled) return SWITCHED_OFF;
  if (command) return undefined;
  if (await isPaused(run)) return skipped("Automatic runs are paused until `/wiki resume`.");
  if (config.trigger === "manual") return skipped("With `trigger: manual`, only a command starts a run.");
  const stopped = await notes.get("stopped");
  if (stopped?.isFinal && stopped.commit === head) {
    return skipped("The last run at this commit was cancelled or failed, so it waits for a push or `/wiki update`.");
  }
  if (config.trigger === "push") return undefined;
  const lastUpdateAt = (await notes.get("lastUpdateAt")) ?? pull?.createdAt.getTime() ?? 0;
  const againInSeconds = Math.ceil(PERIOD_SECONDS[config.trigger] - (Date.now() - lastUpdateAt) / 1000);
  if (againInSeconds <= 0) return undefined;
  const detail = `The next ${config.trigger} update is due in ${duration(againInSeconds)}.`;
  return { ...skipped(detail), outcome: "deferred", againInSeconds };
}

/** People closed the first wiki's pull request, or deleted the wiki after merging it. */
export function skipIfUnwanted(
  { command }: RepositoryRun,
  { pull, pullState, wiki }: Pick<RepositoryView, "pull" | "pullState" | "wiki">,
): RunOutcome | undefined {
  if (command || pullState?.isWithdrawn) return undefined;
  if (
    pull?.status === "merged" &&
    pullState?.path === wiki.config.path &&
    !wiki.existing.has(pullState.path) &&
    !hasBotWiki(wiki)
  ) {
    return skipped("The wiki was deleted, so none is proposed until `/wiki update`.");
  }
  if (pull?.status === "closed" && !hasBotWiki(wiki)) {
    return skipped("The wiki's pull request was closed, so none is proposed until `/wiki update`.");
  }
  return undefined;
}

type Planned = Pick<RepositoryView, "pull" | "pullState" | "plan">;

/** People closed the last update, and nothing else has gone stale since. */
export function skipIfDeclined({ command }: RepositoryRun, planned: Planned): RunOutcome | undefined {
  const { pull, pullState, plan } = planned;
  if (command || pull?.status !== "closed" || pullState?.isWithdrawn) return undefined;
  if (plan.fingerprints.length === 0) return UP_TO_DATE;
  return isDeclined(plan.fingerprints, declinedFingerprints(planned)) ? DECLINED : undefined;
}

/** Read from the closed pull request's body, so that losing the database does not propose them again. */
export function declinedFingerprints({ pull, pullState, plan }: Planned): string[] {
  if (pull?.status !== "closed" || !pullState || pullState.isWithdrawn) return [];
  return declinedAmong(plan.fingerprints, pullState);
}
