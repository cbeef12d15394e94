import { DEFAULT_COMMIT_PREFIX } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import { BRANCH, createCommit, moveBranch, readBranch } from "../../github/branch.ts";
import { createCheck, ensureCheck } from "../../github/checks.ts";
import { isRefusal, NOTHING_TO_DO } from "../../github/errors.ts";
import {
  addLabelsAndReviewers,
  closePullRequest,
  openPullRequest,
  type PullRequest,
  type RefusedExtra,
  rereadPullRequest,
  updatePullRequest,
} from "../../github/pull-request.ts";
import { ensureComment } from "../../github/thread.ts";
import { NO_USAGE } from "../../model/model.ts";
import type { Report } from "../../wiki/report.ts";
import { commitLink, paragraphs } from "../wording.ts";
import type { Workspace } from "../workspace.ts";
import { closedOutcome, publishedOutcome, type RunOutcome, unchangedOutcome } from "./outcome.ts";
import { evidenceHeadline, evidenceSection, openPointsSection, renderBody } from "./pull-request/body.ts";
import { type NextCommit, prepareCommit } from "./pull-request/commit.ts";
import { commitMessage, commitSubject } from "./pull-request/commit-message.ts";
import {
  currentState,
  leavesOnlyVerdicts,
  nextState,
  type WikiUpdate,
  withCommits,
} from "./pull-request/next-state.ts";
import { withOpenPoints } from "./pull-request/report.ts";
import type { PullRequestState } from "./pull-request/state.ts";
import { defaultTitle, isOurTitle } from "./pull-request/title.ts";
import { differingPaths, type RepositoryView } from "./read.ts";
import type { RepositoryRun } from "./run.ts";

const BUSY_BRANCH_WAIT_SECONDS = 10;
const MAX_NAMED_CONFLICTS = 5;

/** Someone moved our branch or closed its pull request after the run read them. Nothing was published. */
export class ConcurrentChangeError extends WikiError {
  constructor() {
    super("github", {
      problem: `The branch \`${BRANCH}\` kept moving while the wiki was being written.`,
      advice: NOTHING_TO_DO,
      retryAfterSeconds: BUSY_BRANCH_WAIT_SECONDS,
    });
  }
}

/** What the branch set out to fix is no longer stale on the default branch, and no person asked for it or added to it. */
export function isProposalObsolete({ proposal, plan, head }: RepositoryView): boolean {
  const state = proposal?.state;
  if (!state || proposal.isShared || state.isFirst || state.isRequested || state.findings.length === 0) return false;
  return plan.stale.length === 0 && state.source !== head;
}

export function isWorthProposing(view: RepositoryView, update: WikiUpdate): boolean {
  const { pull, wiki, proposal } = view;
  const differs = differingPaths(wiki.existing, update.files).length > 0;
  if (pull?.status === "open") return (differs && !leavesOnlyVerdicts(view, update)) || proposal?.isShared === true;
  const isNew = update.report.outcome !== "unchanged" || proposal?.needsPullRequest === true;
  return differs && (isNew || update.command !== undefined);
}

/** Commits the update to our branch, then opens or edits the pull request. */
export async function publishUpdate(
  run: RepositoryRun,
  view: RepositoryView,
  update: WikiUpdate,
  signal: AbortSignal,
): Promise<RunOutcome> {
  const { repository, environment, notes } = run;
  const { files, report, task } = update;
  let open = view.pull?.status === "open" ? view.pull : undefined;
  let state = withOpenPoints(currentState(view, files, environment.WIKI_MODEL), report);
  const { commit, conflicts } = await prepareCommit(run.git, view, files);

  // The model may have taken minutes, in which the pull request may have been merged, closed or edited.
  if (open && (commit || report.usage.calls > 0)) {
    open = await rereadPullRequest(repository, open.number);
    if (open.status !== "open") throw new ConcurrentChangeError();
  }
  if (commit) {
    run.reporter.progress({ kind: "step", step: "publish" });
    state = nextState(state, view, update);
    const sha = await writeCommit(run, view, commit, state, report);
    state = withCommits({ ...state, base: commit.base }, [sha]);
    await notes.set("pendingState", state);
    // The last chance to cancel: once the branch has moved, the pull request's body must follow.
    signal.throwIfAborted();
    const mayRecreate = !open && view.tip !== undefined && !commit.parents.includes(view.tip);
    const move = { from: view.tip, to: sha, isForced: commit.isForced, mayRecreate };
    if ((await moveBranch(repository, move)) === "conflict") throw new ConcurrentChangeError();
    await notes.set("unreportedUsage", NO_USAGE);
  }

  const { number, warnings } = await writePullRequest(run, view, open, state);
  if (view.wiki.config.checkRun) await ensureEvidenceCheck(run, state, { isNew: commit !== undefined });
  const wasCommittedBeforeCrash = run.command !== undefined && update.command === undefined;
  const action = !open ? "opened" : commit || wasCommittedBeforeCrash ? "updated" : "kept";
  return publishedOutcome(
    { number, action, warnings: [...warnings, ...conflictWarning(conflicts)] },
    { webUrl: repository.webUrl, task, path: view.wiki.config.path, report },
  );
}

/** For a run with nothing to propose. If our pull request is open, closes it with a comment that says why. */
export async function closeObsoletePullRequest(
  { repository, environment }: Workspace,
  view: RepositoryView,
  { files, task, report }: Pick<WikiUpdate, "files" | "task"> & { report?: Report },
): Promise<RunOutcome> {
  const { pull, head, wiki, proposal } = view;
  if (pull?.status !== "open" || !proposal) return unchangedOutcome({ task, path: wiki.config.path, report });
  const { number, status, body } = await rereadPullRequest(repository, pull.number);
  if (status !== "open" || (await readBranch(repository, BRANCH)) !== proposal.tip) throw new ConcurrentChangeError();
  const markdown =
    `Nothing is left to propose: at ${commitLink(repository.webUrl, head)} the wiki on the default branch is true ` +
    "again, because the code was reverted or the wiki was mended there. A new pull request opens when it goes stale.";
  await ensureComment(repository, { number }, { key: `withdrawn:${proposal.tip}`, markdown, isDone: true });
  const state = { ...currentState(view, files, environment.WIKI_MODEL), isWithdrawn: true };
  await closePullRequest(repository, number, renderBody(state, repository.webUrl, body));
  return closedOutcome(number, repository.webUrl);
}

async function writeCommit(
  { repository, git }: Workspace,
  { wiki }: RepositoryView,
  { parents, onto, edits }: NextCommit,
  { source, model, path }: PullRequestState,
  { outcome, changes }: Report,
): Promise<string> {
  const isOnlyMerge = outcome === "unchanged" && parents.length > 1;
  const { commitPrefix, signOff } = wiki.config.pullRequest;
  const subject = commitSubject(isOnlyMerge ? "merge" : outcome === "created" ? "add" : "update", commitPrefix);
  const message = commitMessage(subject, { source, model, path, changes: outcome === "updated" ? changes : [] });
  return createCommit(repository, { message, parents, baseTree: await git.treeId(onto), edits, signOff });
}

async function writePullRequest(
  { repository, notes }: Workspace,
  { wiki, pullState }: RepositoryView,
  open: PullRequest | undefined,
  state: PullRequestState,
): Promise<{ number: number; warnings: string[] }> {
  const settings = wiki.config.pullRequest;
  const { commitPrefix } = settings;
  const titlePrefix = commitPrefix === DEFAULT_COMMIT_PREFIX ? undefined : commitPrefix;
  const title = settings.title ?? defaultTitle(state, commitPrefix);
  const body = renderBody({ ...state, title, titlePrefix }, repository.webUrl, open?.body);
  if (open) {
    const isOurs = isOurTitle(open.title, pullState, [commitPrefix, pullState?.titlePrefix ?? DEFAULT_COMMIT_PREFIX]);
    await updatePullRequest(repository, open, { title: isOurs ? title : open.title, body });
  } else {
    await notes.set("isUndecorated", true);
  }
  const { number } = open ?? (await openPullRequest(repository, { title, body }, settings.draft));
  if (!(await notes.get("isUndecorated"))) return { number, warnings: [] };
  const refusals = await addLabelsAndReviewers(repository, number, settings);
  await notes.set("isUndecorated", false);
  return { number, warnings: refusals.map(refusalWarning) };
}

function refusalWarning({ reviewer, message, isHiddenTeam }: RefusedExtra): string {
  const what = reviewer ? `\`${reviewer}\` in \`pullRequest.reviewers\`` : "`pullRequest.labels`";
  const advice = isHiddenTeam
    ? "To ask a team, the App needs the organization permission Members: read. The operator can add it, " +
      "or you can name the team in CODEOWNERS."
    : `Correct it in \`.github/wiki.yml\`${reviewer ? ", or give them access to the repository" : ""}.`;
  return `GitHub refused ${what} (${message}). ${advice}`;
}

/** The check run on our branch's commit, which says how many references were verified. */
async function ensureEvidenceCheck(
  { repository, notes, log }: Workspace,
  state: PullRequestState,
  { isNew }: { isNew: boolean },
): Promise<void> {
  const commit = state.commits.at(-1);
  if (commit === undefined || commit === (await notes.get("evidenceCommit"))) return;
  const summary = paragraphs(
    `Checked against ${commitLink(repository.webUrl, state.source)}.`,
    evidenceSection(state),
    openPointsSection(state),
  );
  try {
    // A commit that this run made can have none yet, which spares a request.
    const write = isNew ? createCheck : ensureCheck;
    await write(repository, commit, { conclusion: "success", title: evidenceHeadline(state), summary });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    log.warn({ status: error.status }, "GitHub refused the pull request's check run");
  }
  await notes.set("evidenceCommit", commit);
}

function conflictWarning(paths: string[]): string[] {
  if (paths.length === 0) return [];
  const names = paths.slice(0, MAX_NAMED_CONFLICTS).map((path) => `\`${path}\``);
  if (paths.length > names.length) names.push(`and ${paths.length - names.length} more`);
  return [
    `People's changes to ${names.join(", ")} conflict with the default branch, and are left for them to resolve.`,
  ];
}
