import type { CommitSummary } from "../../../code/git/repository.ts";
import { readWikiAt } from "../../../code/wiki-files.ts";
import { WikiError } from "../../../errors.ts";
import { BRANCH } from "../../../github/names.ts";
import { mergePage } from "../../../wiki/document/merge.ts";
import type { Workspace } from "../../workspace.ts";
import type { PullRequestState } from "./body/state.ts";
import { looksLikeOurs } from "./commit-message.ts";
import { differingPaths, type Situation, type Wiki } from "./situation.ts";

/** Work on our branch that the default branch lacks, and that the next commit must build on. */
export interface Proposal {
  tip: string;
  wiki: Wiki;
  /** What the branch's own changes are measured against. */
  base: string;
  baseWiki: Wiki;
  /** The default branch no longer contains `base`: it was squashed, or history was rewritten. */
  isAdrift: boolean;
  /** A person has committed to it, or reopened it. */
  isShared: boolean;
  state: PullRequestState | undefined;
  /** Our commits that `state` does not know, oldest first: we died before writing the body, and lost the database. */
  untold: string[];
  /** It has a commit of ours that no pull request has shown yet. */
  isUnannounced: boolean;
}

/** Undefined when the branch holds nothing worth keeping, and may start afresh. */
export async function readProposal(
  workspace: Workspace,
  situation: Situation,
  tip: string,
): Promise<Proposal | undefined> {
  const { git } = workspace;
  const { pull, head, onDefault } = situation;
  if (pull?.status === "merged" && pull.headSha === tip) return undefined;
  const mergeBase = await git.mergeBase(head, tip);
  if (mergeBase === tip) return undefined;

  const unmerged = await git.log(head, tip);
  const isUnmerged = (sha: string | undefined): boolean => unmerged.some((commit) => commit.sha === sha);
  const state = await stateOfBranch(workspace, situation, isUnmerged);
  const start = state?.base ?? (pull?.status === "merged" ? pull.headSha : undefined);
  const isAdrift = isUnmerged(start);
  const base = isAdrift ? start : mergeBase;
  if (base === undefined) throw foreignBranch();

  const own = isAdrift ? await git.log(base, tip) : unmerged;
  const { isOurs, untold } = attribute(own, state);
  const isReopened = pull?.status === "open" && state?.isWithdrawn === true;
  const isShared = state?.isShared === true || isReopened || !own.every(isOurs);
  if (pull?.status === "closed" && pull.headSha === tip && !isShared) return undefined;

  return {
    tip,
    wiki: await readWikiAt(git, tip, onDefault.config),
    base,
    baseWiki: await readWikiAt(git, base, onDefault.config),
    isAdrift,
    isShared,
    state,
    untold,
    isUnannounced: pull?.status !== "open" && newerThan(pull?.headSha, own).some(isOurs),
  };
}

/** The default branch's wiki with the proposal's changes in it: what merging would give. */
export function mergedWiki(defaultWiki: Wiki, proposal: Proposal | undefined): Wiki {
  if (!proposal) return defaultWiki;
  const merged = new Map(defaultWiki);
  for (const path of differingPaths(proposal.baseWiki, proposal.wiki)) {
    const [base, defaultBranch, pullRequest] = [proposal.baseWiki, defaultWiki, proposal.wiki].map((wiki) =>
      wiki.get(path),
    );
    const page = base === defaultBranch ? pullRequest : mergePage({ base, defaultBranch, pullRequest });
    if (page === undefined) merged.delete(path);
    else merged.set(path, page);
  }
  return merged;
}

async function stateOfBranch(
  { notes }: Workspace,
  { pull, record }: Situation,
  isUnmerged: (sha: string | undefined) => boolean,
): Promise<PullRequestState | undefined> {
  const pending = await notes.get("pendingState");
  const pendingCommit = pending?.commits.at(-1);
  if (pending && pendingCommit && isUnmerged(pendingCommit) && !record?.commits.includes(pendingCommit)) return pending;
  const isAboutBranch = pull?.status === "open" || (pull?.status === "closed" && isUnmerged(pull.headSha));
  return isAboutBranch ? record : undefined;
}

function attribute(
  commits: CommitSummary[],
  state: PullRequestState | undefined,
): { isOurs: (commit: CommitSummary) => boolean; untold: string[] } {
  const lastKnown = state?.commits.at(-1);
  // An amended or rebased commit keeps our name, so looks count only while our last commit is still there.
  const isIntact = lastKnown === undefined || commits.some(({ sha }) => sha === lastKnown);
  const isOurs = (commit: CommitSummary): boolean =>
    state?.commits.includes(commit.sha) === true || (isIntact && looksLikeOurs(commit));
  const untold = newerThan(lastKnown, commits).filter(isOurs);
  return { isOurs, untold: untold.map(({ sha }) => sha).reverse() };
}

function newerThan(sha: string | undefined, newestFirst: CommitSummary[]): CommitSummary[] {
  const index = newestFirst.findIndex((commit) => commit.sha === sha);
  return index === -1 ? newestFirst : newestFirst.slice(0, index);
}

function foreignBranch(): WikiError {
  return new WikiError("github", {
    problem: `The branch \`${BRANCH}\` shares no recent history with the default branch, and may hold someone's work.`,
    advice: "Rename or delete it, then comment `/wiki update`.",
  });
}
