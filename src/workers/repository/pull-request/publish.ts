import { createCommit, moveBranch } from "../../../github/branch.ts";
import { ensureCheck } from "../../../github/checks.ts";
import { isRefusal } from "../../../github/errors.ts";
import {
  decoratePullRequest,
  ensurePullRequest,
  openPullRequest,
  type PullRequest,
  rereadPullRequest,
} from "../../../github/pull-request.ts";
import { NO_USAGE } from "../../../model/model.ts";
import { commitLink, paragraphs } from "../../wording.ts";
import type { Workspace } from "../../workspace.ts";
import { openPointsOf } from "./body/accumulate.ts";
import { renderBody } from "./body/body.ts";
import { evidenceHeadline, evidenceSection, openPointsSection } from "./body/evidence.ts";
import type { PullRequestState } from "./body/state.ts";
import { commitMessage, SUBJECTS } from "./commit-message.ts";
import { type CommitPlan, planCommit, type Target } from "./commit-plan.ts";
import { advancedState, currentState, type Work, withCommits } from "./next-state.ts";
import type { Situation } from "./situation.ts";

export interface Publication {
  number: number;
  action: "opened" | "updated" | "kept";
  /** Plain text. */
  warnings: string[];
}

/** Makes the branch, its pull request and its check propose `target.wiki`. Undefined: someone moved first. */
export async function publish(
  workspace: Workspace,
  situation: Situation,
  target: Target,
  result: Work,
): Promise<Publication | undefined> {
  const { repository, environment } = workspace;
  const { config, signal, progress } = situation.onDefault;
  let open = situation.pull?.status === "open" ? situation.pull : undefined;
  const work = result.report.outcome === "unchanged" ? undefined : result;
  let state = { ...(await currentState(situation, target, environment.WIKI_MODEL)), ...openPointsOf(result.report) };
  const { plan, conflicts } = await planCommit(workspace, situation, target);

  if (plan) {
    progress({ kind: "step", step: "publish" });
    // The model may have taken minutes, in which the pull request may have been merged, closed or annotated.
    open &&= await rereadPullRequest(repository, open.number);
    if (open && open.status !== "open") return undefined;
    state = await advancedState(state, situation, target, work);
    const commit = await writeCommit(workspace, plan, state, work);
    state = withCommits({ ...state, base: plan.base }, [commit]);
    await workspace.notes.set("pendingState", state);
    // The last moment to cancel. From here on the run sees its writes through.
    signal.throwIfAborted();
    const isSpent = !open && target.tip !== undefined && !plan.parents.includes(target.tip);
    const move = { from: target.tip, to: commit, isRestart: plan.isRestart, isSpent };
    if (!(await moveBranch(repository, move))) return undefined;
    await workspace.notes.set("unreportedUsage", NO_USAGE);
  }

  const { number, warnings } = await announce(workspace, situation, open, state);
  if (config.checkRun) await showEvidence(workspace, state);
  const action = plan ? "updated" : "kept";
  return { number, action: open ? action : "opened", warnings: [...warnings, ...conflictWarning(conflicts)] };
}

async function writeCommit(
  { repository, git }: Workspace,
  { parents, onto, edits }: CommitPlan,
  { source, model }: PullRequestState,
  work: Work | undefined,
): Promise<string> {
  const isNew = work?.report.outcome === "created";
  const subject = !work && parents.length > 1 ? SUBJECTS.merge : SUBJECTS[isNew ? "add" : "update"];
  const message = commitMessage(subject, { source, model, changes: isNew ? [] : (work?.report.changes ?? []) });
  return createCommit(repository, { message, parents, baseTree: await git.treeId(onto), edits });
}

async function announce(
  { repository, notes }: Workspace,
  { onDefault }: Situation,
  open: PullRequest | undefined,
  state: PullRequestState,
): Promise<{ number: number; warnings: string[] }> {
  const settings = onDefault.config.pullRequest;
  const body = renderBody(state, repository.webUrl, open?.body);
  const title = settings.title ?? SUBJECTS[state.isFirst ? "add" : "update"];
  if (open) {
    // Any other title was chosen by a person.
    const isOurTitle = Object.values(SUBJECTS).includes(open.title);
    await ensurePullRequest(repository, open, { title: isOurTitle ? title : open.title, body });
  } else {
    await notes.set("isUndecorated", true);
  }
  const { number } = open ?? (await openPullRequest(repository, { title, body }, settings.draft));
  if (!(await notes.get("isUndecorated"))) return { number, warnings: [] };
  const warnings = await decoratePullRequest(repository, number, settings);
  await notes.set("isUndecorated", false);
  return { number, warnings };
}

async function showEvidence({ repository, notes, log }: Workspace, state: PullRequestState): Promise<void> {
  const commit = state.commits.at(-1);
  if (commit === undefined || commit === (await notes.get("evidenceCommit"))) return;
  const summary = paragraphs(
    `Checked against ${commitLink(repository.webUrl, state.source)}.`,
    evidenceSection(state),
    openPointsSection(state),
  );
  try {
    await ensureCheck(repository, commit, { conclusion: "success", title: evidenceHeadline(state), summary });
  } catch (error) {
    if (!isRefusal(error)) throw error;
    log.warn({ status: error.status }, "GitHub refused the pull request's check run");
  }
  await notes.set("evidenceCommit", commit);
}

function conflictWarning(paths: string[]): string[] {
  if (paths.length === 0) return [];
  const names = paths.slice(0, 5).map((path) => `\`${path}\``);
  return [
    `People's changes to ${names.join(", ")} conflict with the default branch, and are left for them to resolve.`,
  ];
}
