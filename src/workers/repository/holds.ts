import type { RepositoryConfig } from "../../config/repository.ts";
import type { PullRequest } from "../../github/pull-request.ts";
import { duration } from "../wording.ts";
import type { Workspace } from "../workspace.ts";
import { DECLINED, type RunOutcome, skipped, UP_TO_DATE } from "./outcome.ts";
import { declinedAmong } from "./pull-request/body/accumulate.ts";
import { hasBotWiki } from "./pull-request/next-state.ts";
import type { Situation } from "./pull-request/situation.ts";

const PERIOD_SECONDS = { push: 0, daily: 86_400, weekly: 7 * 86_400 };

/** Why a run that nobody asked for should not go ahead now. A command passes all of these. */
export async function settingsHold(
  { notes }: Workspace,
  { head, config, pull }: { head: string; config: RepositoryConfig; pull: PullRequest | undefined },
): Promise<RunOutcome | undefined> {
  if (await notes.get("isPaused")) return skipped("Automatic runs are paused until `/wiki resume`.");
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

/** Closing means no. This needs only the repository, so it outlives the database. */
export async function refusalHold(situation: Situation): Promise<RunOutcome | undefined> {
  const { pull, record, onDefault } = situation;
  if (!pull || pull.status === "open" || record?.isWithdrawn) return undefined;
  if (pull.status === "merged") {
    const wasDeleted = record?.path === onDefault.config.path && !onDefault.existing.has(record.path);
    return wasDeleted ? skipped("The wiki was deleted, so none is proposed until `/wiki update`.") : undefined;
  }
  if (!hasBotWiki(situation)) {
    return skipped("The wiki's pull request was closed, so none is proposed until `/wiki update`.");
  }
  const { fingerprints } = await situation.inspectDefault();
  if (fingerprints.length === 0) return UP_TO_DATE;
  const isAllDeclined = (await declinedFindings(situation)).length === fingerprints.length;
  return isAllDeclined ? DECLINED : undefined;
}

export async function declinedFindings({ pull, record, inspectDefault }: Situation): Promise<string[]> {
  if (pull?.status !== "closed" || !record || record.isWithdrawn) return [];
  return declinedAmong((await inspectDefault()).fingerprints, record);
}
