import { isBotPage, summaryOf } from "../../../wiki/document/summary.ts";
import type { Report } from "../../../wiki/report.ts";
import type { Task } from "../../../wiki/run.ts";
import { emptyState, withChanges, withFindings, withReport } from "./body/accumulate.ts";
import type { PullRequestState } from "./body/state.ts";
import type { Target } from "./commit-plan.ts";
import { differingPaths, type Situation } from "./situation.ts";

const MAX_COMMITS = 50;
const MAX_COMMANDS = 10;

/** What a run did, and who asked for it. */
export interface Work {
  report: Report;
  task: Task;
  commandId: string | undefined;
}

export function hasBotWiki({ onDefault }: Situation): boolean {
  return isBotPage(onDefault.existing.get(onDefault.config.path) ?? "");
}

/** The state as the branch stands, with what can still be told of commits whose report was lost. */
export async function currentState(
  situation: Situation,
  { proposal, wiki }: Target,
  model: string,
): Promise<PullRequestState> {
  const { path } = situation.onDefault.config;
  const isFirst = !hasBotWiki(situation);
  const known = proposal?.state ?? {
    ...emptyState({ path, isFirst, source: situation.head }),
    base: proposal?.base ?? situation.head,
    summary: summaryOf(wiki.get(path) ?? ""),
    model,
  };
  const state = { ...known, isShared: proposal?.isShared ?? false, isWithdrawn: false };
  if (!proposal || proposal.untold.length === 0) return state;

  const { stale, fingerprints } = await situation.inspectDefault();
  const changes = (isFirst ? [] : stale)
    .filter(({ page, section }) => !known.changes.items.some((row) => row.page === page && row.section === section))
    .map((finding) => ({ ...finding, reasons: finding.reasons.map((text) => ({ text, commit: undefined })) }));
  const recovered = withFindings(withChanges(state, changes), fingerprints);
  return withCommits({ ...recovered, source: situation.head }, proposal.untold);
}

/** The state once a commit proposes `wiki`. A plain merge of the default branch has no `work`. */
export async function advancedState(
  state: PullRequestState,
  situation: Situation,
  { wiki }: Target,
  work: Work | undefined,
): Promise<PullRequestState> {
  const { existing, config } = situation.onDefault;
  const placed = { ...state, path: config.path, isFirst: !hasBotWiki(situation) };
  const next = work ? withWork(placed, work) : placed;
  const pages = differingPaths(existing, wiki);
  const changes = { ...next.changes, items: next.changes.items.filter(({ page }) => pages.includes(page)) };
  const findings = next.isFirst ? [] : (await situation.inspectDefault()).fingerprints;
  return withFindings({ ...next, changes }, findings);
}

export function withCommits(state: PullRequestState, commits: string[]): PullRequestState {
  return { ...state, commits: [...state.commits, ...commits].slice(-MAX_COMMITS) };
}

function withWork(state: PullRequestState, { report, task, commandId }: Work): PullRequestState {
  return {
    ...withReport(state, report),
    isRequested: state.isRequested || task.kind !== "update",
    commands: commandId ? [...state.commands, commandId].slice(-MAX_COMMANDS) : state.commands,
  };
}
