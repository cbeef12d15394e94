import type { CommitSummary } from "../../code/git/repository.ts";
import type { LocatedConfig } from "../../config/wiki-paths.ts";
import { WikiError } from "../../errors.ts";
import { BRANCH, readBranch } from "../../github/branch.ts";
import { findPullRequest, type PullRequest } from "../../github/pull-request.ts";
import { mergePage } from "../../wiki/document/merge.ts";
import type { UpdatePlan } from "../../wiki/plan/index.ts";
import type { WikiAtCommit } from "../../wiki/run.ts";
import { readHead, type Workspace } from "../workspace.ts";
import { alignVersions, readBranchWikis } from "./moved-proposal.ts";
import { looksLikeOurs } from "./pull-request/commit-message.ts";
import { type PullRequestState, readState } from "./pull-request/state.ts";
import type { RepositoryRun } from "./run.ts";

/** A wiki's files, by path. */
export type WikiFiles = ReadonlyMap<string, string>;

/** All that a run reads before it writes. It is read again if someone else writes first. */
export interface RepositoryView {
  /** Our open pull request, or else the newest closed one. */
  pull: PullRequest | undefined;
  pullState: PullRequestState | undefined;
  /** The default branch's newest commit, with the wiki there and what is stale in it. */
  head: string;
  wiki: WikiAtCommit;
  plan: UpdatePlan;
  /** Our branch's newest commit, if the branch exists. */
  tip: string | undefined;
  /** Undefined when our branch has nothing worth keeping. */
  proposal: Proposal | undefined;
  /** The wiki that merging our branch would give. An update starts from it. */
  merged: WikiFiles;
}

/** Work on our branch that the default branch lacks, and that the next commit must build on. */
export interface Proposal {
  tip: string;
  files: WikiFiles;
  /** The commit that the branch's own changes are measured against. */
  base: string;
  baseFiles: WikiFiles;
  /** The head's settings, with the pages that lie at a former path in any of the three versions. */
  config: LocatedConfig;
  /** The default branch no longer contains `base`: it was squashed, or history was rewritten. */
  isBaseGone: boolean;
  /** A person has committed to it, or reopened it. */
  isShared: boolean;
  state: PullRequestState | undefined;
  /** Our commits that `state` lacks, oldest first: a run died before writing the body, and the database was lost. */
  unrecordedCommits: string[];
  /** It has a commit of ours that no pull request has shown yet. */
  needsPullRequest: boolean;
}

type BranchQuery = Pick<RepositoryView, "pull" | "pullState" | "head" | "wiki">;

/** Also points the check run at the head, which is undefined in an empty repository. */
export async function readPullRequestAndHead(
  run: RepositoryRun,
): Promise<{ pull: PullRequest | undefined; head: string | undefined }> {
  const { repository, reporter } = run;
  // In this order, a pull request that is merged between the two reads is never missing from the head.
  const pull = await findPullRequest(repository);
  const head = await readHead(run).catch(async (error: unknown) => {
    // The git error can only be shown in a check run on some commit, so ask the API for the head.
    reporter.attachCheck(await readBranch(repository, repository.defaultBranch), pull !== undefined);
    throw error;
  });
  reporter.attachCheck(head, pull !== undefined);
  return { pull, head };
}

export async function readPullRequestState(
  { notes }: Workspace,
  pull: PullRequest | undefined,
): Promise<PullRequestState | undefined> {
  if (!pull) return undefined;
  const state = readState(pull.body);
  if (state) return state;
  // Someone has removed the marker from the body, but the database may have a copy.
  const saved = await notes.get("pendingState");
  return saved?.commits.includes(pull.headSha) ? saved : undefined;
}

export async function readUpdateBranch(
  workspace: Workspace,
  query: BranchQuery,
): Promise<Pick<RepositoryView, "tip" | "proposal" | "merged">> {
  const tip = await workspace.git.resolve(`refs/heads/${BRANCH}`);
  const proposal = tip === undefined ? undefined : await readProposal(workspace, query, tip);
  if (!proposal) return { tip, proposal, merged: query.wiki.existing };
  const { defaultWiki, state, ...aligned } = await alignVersions(query.wiki, proposal);
  return { tip, proposal: { ...proposal, state }, merged: mergeProposal(defaultWiki, aligned) };
}

export function differingPaths(left: WikiFiles, right: WikiFiles): string[] {
  return [...new Set([...left.keys(), ...right.keys()])].filter((path) => left.get(path) !== right.get(path));
}

async function readProposal(workspace: Workspace, query: BranchQuery, tip: string): Promise<Proposal | undefined> {
  const { git } = workspace;
  const { pull, head, wiki } = query;
  if (pull?.status === "merged" && pull.headSha === tip) return undefined;
  const mergeBase = await git.mergeBase(head, tip);
  if (mergeBase === tip) return undefined;

  const unmerged = await git.log(head, tip);
  const isUnmerged = (sha: string | undefined): boolean => unmerged.some((commit) => commit.sha === sha);
  const state = await stateOfBranch(workspace, query, isUnmerged);
  const start = state?.base ?? (pull?.status === "merged" ? pull.headSha : undefined);
  const isBaseGone = isUnmerged(start);
  const base = isBaseGone ? start : mergeBase;
  if (base === undefined) throw unrelatedBranchError();

  const own = isBaseGone ? await git.log(base, tip) : unmerged;
  const { isOurs, unrecordedCommits } = findOurCommits(own, state);
  const isReopened = pull?.status === "open" && state?.isWithdrawn === true;
  const isShared = state?.isShared === true || isReopened || !own.every(isOurs);
  if (pull?.status === "closed" && pull.headSha === tip && !isShared) return undefined;

  return {
    tip,
    base,
    ...(await readBranchWikis(git, { tip, base }, wiki.config)),
    isBaseGone,
    isShared,
    state,
    unrecordedCommits,
    needsPullRequest: pull?.status !== "open" && newerThan(pull?.headSha, own).some(isOurs),
  };
}

function mergeProposal(defaultWiki: WikiFiles, proposal: Pick<Proposal, "files" | "baseFiles">): WikiFiles {
  const merged = new Map(defaultWiki);
  for (const path of differingPaths(proposal.baseFiles, proposal.files)) {
    const [base, defaultBranch, pullRequest] = [proposal.baseFiles, defaultWiki, proposal.files].map((wiki) =>
      wiki.get(path),
    );
    const page = base === defaultBranch ? pullRequest : mergePage({ base, defaultBranch, pullRequest });
    if (page === undefined) merged.delete(path);
    else merged.set(path, page);
  }
  return merged;
}

/** The saved state is newer than the body's when a run died between moving the branch and writing the body. */
async function stateOfBranch(
  { notes }: Workspace,
  { pull, pullState }: BranchQuery,
  isUnmerged: (sha: string | undefined) => boolean,
): Promise<PullRequestState | undefined> {
  const pending = await notes.get("pendingState");
  const pendingCommit = pending?.commits.at(-1);
  if (pending && pendingCommit && isUnmerged(pendingCommit) && !pullState?.commits.includes(pendingCommit))
    return pending;
  const isAboutBranch = pull?.status === "open" || (pull?.status === "closed" && isUnmerged(pull.headSha));
  return isAboutBranch ? pullState : undefined;
}

function findOurCommits(
  commits: CommitSummary[],
  state: PullRequestState | undefined,
): { isOurs: (commit: CommitSummary) => boolean; unrecordedCommits: string[] } {
  const lastKnown = state?.commits.at(-1);
  // An amended or rebased commit keeps our name, so trust the name only while our last commit is still there.
  const isIntact = lastKnown === undefined || commits.some(({ sha }) => sha === lastKnown);
  const isOurs = (commit: CommitSummary): boolean =>
    state?.commits.includes(commit.sha) === true || (isIntact && looksLikeOurs(commit));
  const unrecordedCommits = newerThan(lastKnown, commits).filter(isOurs);
  return { isOurs, unrecordedCommits: unrecordedCommits.map(({ sha }) => sha).reverse() };
}

function newerThan(sha: string | undefined, newestFirst: CommitSummary[]): CommitSummary[] {
  const index = newestFirst.findIndex((commit) => commit.sha === sha);
  return index === -1 ? newestFirst : newestFirst.slice(0, index);
}

function unrelatedBranchError(): WikiError {
  return new WikiError("github", {
    problem: `The branch \`${BRANCH}\` shares no recent history with the default branch, and may hold someone's work.`,
    advice: "Rename or delete it, then comment `/wiki update`.",
  });
}
