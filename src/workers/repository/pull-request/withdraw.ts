import { readBranch } from "../../../github/branch.ts";
import { BRANCH } from "../../../github/names.ts";
import { closePullRequest, rereadPullRequest } from "../../../github/pull-request.ts";
import { ensureComment } from "../../../github/thread.ts";
import { commitLink } from "../../wording.ts";
import type { Workspace } from "../../workspace.ts";
import { renderBody } from "./body/body.ts";
import type { PullRequestState } from "./body/state.ts";
import type { Proposal } from "./proposal.ts";
import type { Situation } from "./situation.ts";

/** The findings behind it are gone from the default branch, and nobody has a stake in it. */
export async function isMoot(situation: Situation, { state, isShared }: Proposal): Promise<boolean> {
  if (!state || isShared || state.isFirst || state.isRequested || state.findings.length === 0) return false;
  const { stale } = await situation.inspectDefault();
  return stale.length === 0 && state.source !== situation.head;
}

/** Closes the pull request, saying why. False when someone has touched it since we read it. */
export async function closeObsoletePullRequest(
  { repository }: Workspace,
  { head, number, tip, state }: { head: string; number: number; tip: string; state: PullRequestState },
): Promise<boolean> {
  const pull = await rereadPullRequest(repository, number);
  if (pull.status !== "open") return false;
  if ((await readBranch(repository, BRANCH)) !== tip) return false;
  const markdown =
    `Nothing is left to propose: at ${commitLink(repository.webUrl, head)} the wiki on the default branch is true ` +
    "again, because the code was reverted or the wiki was mended there. A new pull request opens when it goes stale.";
  await ensureComment(repository, { number }, { key: `withdrawn:${tip}`, markdown, isDone: true });
  await closePullRequest(repository, number, renderBody({ ...state, isWithdrawn: true }, repository.webUrl, pull.body));
  return true;
}
