import { createHash } from "node:crypto";
import type { Command } from "../../../database/commands.ts";
import { NO_USAGE, type Usage } from "../../../model/model.ts";
import { clip } from "../../../text.ts";
import { summaryOf } from "../../../wiki/document/summary.ts";
import { hasBotWiki } from "../../../wiki/plan/move.ts";
import type { Report, SectionChange } from "../../../wiki/report.ts";
import type { Task } from "../../../wiki/run.ts";
import { differingPaths, type RepositoryView, type WikiFiles } from "../read.ts";
import { withEdits } from "./edits.ts";
import { latestReasons, type OpenPoints, type PullRequestState, type Row, sampleOf, shortText } from "./state.ts";

/** These bounds keep the state within a body however large the repository is. */
const MAX_BYTES = { changes: 12_000, removed: 3000, openPoints: 2500, questions: 4000, files: 8000, skipped: 3000 };
const MAX_SUMMARY_LENGTH = 600;
const MAX_LINES_LENGTH = 60;
const MAX_QUESTION_LENGTH = 400;
const MAX_REASONS = 6;
const MAX_SKIPPED_EXAMPLES = 5;
const MAX_FINDINGS = 800;
const MAX_COMMITS = 50;
const MAX_COMMANDS = 10;

export interface WikiUpdate {
  /** The whole wiki, updated. */
  files: WikiFiles;
  report: Report;
  task: Task;
  /** The command that `task` came from. */
  command: Command | undefined;
}

/** The state of the branch as it stands. `files` is the wiki that it is about to propose. */
export function currentState(view: RepositoryView, files: WikiFiles, model: string): PullRequestState {
  const { head, wiki, plan, proposal, merged } = view;
  const { path } = wiki.config;
  const isFirst = !hasBotWiki(wiki);
  const known = proposal?.state ?? {
    ...emptyState({ path, isFirst, source: head }),
    base: proposal?.base ?? head,
    summary: summaryOf(files.get(path) ?? ""),
    model,
  };
  const own = { ...known, isShared: proposal?.isShared ?? false, isWithdrawn: false };
  // People may have changed either branch since the edits were listed.
  const state = proposal && !isFirst ? withEdits({ ...own, isFirst }, { from: wiki.existing, to: merged }) : own;
  if (!proposal || proposal.unrecordedCommits.length === 0) return state;

  // The reports of those commits are lost, so what is stale on the default branch stands in for their reasons.
  const changes = (isFirst ? [] : plan.stale)
    .filter(({ page, section }) => !known.changes.items.some((row) => row.page === page && row.section === section))
    .map((stale) => ({ ...stale, reasons: stale.reasons.map((text) => ({ text, commit: undefined })) }));
  const recovered = withFindings(withChanges(state, changes), plan.fingerprints);
  return withCommits({ ...recovered, source: head }, proposal.unrecordedCommits);
}

/** The state once `update` is committed. A commit that only merges the default branch adds no report. */
export function nextState(
  state: PullRequestState,
  { wiki, plan, merged }: RepositoryView,
  update: WikiUpdate,
): PullRequestState {
  const { files, report, task, command } = update;
  let next = { ...state, path: wiki.config.path, isFirst: !hasBotWiki(wiki) };
  if (report.outcome !== "unchanged") {
    next = {
      ...withReport(next, report),
      isRequested: state.isRequested || task.kind !== "update",
      commands: command ? [...state.commands, command.id].slice(-MAX_COMMANDS) : state.commands,
    };
  }
  const pages = differingPaths(wiki.existing, files);
  const changes = { ...next.changes, items: next.changes.items.filter(({ page }) => pages.includes(page)) };
  next = withFindings({ ...next, changes }, next.isFirst ? [] : plan.fingerprints);
  if (next.isFirst && report.outcome === "created") return next;
  return withEdits(next, { from: next.isFirst ? merged : wiki.existing, to: files }, report.changes);
}

/** Whether `update` undoes the last edit on our branch, and leaves only verdicts, which earn no pull request. */
export function leavesOnlyVerdicts(view: RepositoryView, update: WikiUpdate): boolean {
  if (update.report.outcome === "unchanged") return false;
  const state = nextState(currentState(view, update.files, update.report.model), view, update);
  if (state.isFirst || state.isRequested || state.isShared || !view.proposal?.state?.edits?.items.length) return false;
  return [state.changes, state.edits].every((list) => list?.items.length === 0 && list.omitted === 0);
}

export function withCommits(state: PullRequestState, commits: string[]): PullRequestState {
  return { ...state, commits: [...state.commits, ...commits].slice(-MAX_COMMITS) };
}

export function emptyState(start: Pick<PullRequestState, "path" | "isFirst" | "source">): PullRequestState {
  const none = { items: [], omitted: 0 };
  return {
    ...start,
    isRequested: false,
    isShared: false,
    isWithdrawn: false,
    base: start.source,
    commits: [],
    commands: [],
    findings: [],
    model: "none",
    summary: "",
    changes: none,
    checked: 0,
    corrected: 0,
    removed: none,
    pointedOut: none,
    leftStale: none,
    usage: NO_USAGE,
  };
}

/** Adds a run's report to what the pull request already holds. */
export function withReport(state: PullRequestState, report: Report): PullRequestState {
  const removed = report.evidence.removed.map(({ text, reason }) => ({
    text: shortText(text),
    reason: shortText(reason),
  }));
  // A row saying "new" for each section of a first wiki would be of no use to a reviewer.
  const changes = state.isFirst && report.outcome === "created" ? [] : report.changes;
  return {
    ...withChanges(state, changes),
    source: report.commit,
    model: report.model,
    summary: clip(report.summary, MAX_SUMMARY_LENGTH),
    checked: state.checked + report.evidence.checked,
    corrected: state.corrected + report.evidence.corrected,
    removed: sampleOf([...state.removed.items, ...removed], MAX_BYTES.removed, state.removed.omitted),
    ...openPointsOf(report),
    reading: report.reading ? summariseReading(report.reading) : state.reading,
    openQuestions: nextQuestions(state, report),
    notices: report.usage.calls > 0 ? report.notices : state.notices,
    usage: addUsage(state.usage, report.usage),
    deepOffer: report.deepOffer ?? (report.reading ? undefined : state.deepOffer),
  };
}

/** A page that was drafted again brings its own questions, in place of its earlier ones. */
function nextQuestions(
  state: PullRequestState,
  { openQuestions, reading, changes }: Report,
): PullRequestState["openQuestions"] {
  if (!reading) return state.openQuestions;
  const earlier =
    state.openQuestions?.items.filter(({ page }) => !changes.some((change) => change.page === page)) ?? [];
  const added = openQuestions.map(({ page, text }) => ({ page, text: clip(text, MAX_QUESTION_LENGTH) }));
  return sampleOf([...earlier, ...added], MAX_BYTES.questions);
}

/** What people must fix themselves. Each run finds all of it, so these lists replace the earlier ones. */
export function openPointsOf({ pointedOut, leftStale }: Report): OpenPoints {
  const broken = pointedOut.map(({ page, reference, reason }) => ({
    page,
    reference: shortText(reference),
    reason: shortText(reason),
  }));
  const stale = leftStale.flatMap(({ section, reasons }) =>
    reasons.map(({ text }) => ({ section: shortText(section), reason: shortText(text) })),
  );
  return { pointedOut: sampleOf(broken, MAX_BYTES.openPoints), leftStale: sampleOf(stale, MAX_BYTES.openPoints) };
}

function withChanges(state: PullRequestState, changes: readonly SectionChange[]): PullRequestState {
  const rows = new Map<string, Row>();
  for (const { page, section, reasons } of [...state.changes.items, ...changes]) {
    const key = `${page}\n${shortText(section)}`;
    const all = [...(rows.get(key)?.reasons ?? []), ...reasons];
    rows.set(key, { page, section: shortText(section), reasons: latestReasons(all, MAX_REASONS) });
  }
  return { ...state, changes: sampleRows([...rows.values()], state.changes.omitted) };
}

/** When space is short, every section keeps its row and gives up its older reasons. */
function sampleRows(rows: Row[], omitted: number): PullRequestState["changes"] {
  for (let kept = MAX_REASONS; ; kept--) {
    const trimmed = rows.map((row) => ({ ...row, reasons: row.reasons.slice(-kept) }));
    const fitted = sampleOf(trimmed, MAX_BYTES.changes, omitted);
    if (fitted.items.length === rows.length || kept === 1) return fitted;
  }
}

export function withFindings(state: PullRequestState, fingerprints: readonly string[]): PullRequestState {
  return { ...state, findings: [...new Set(fingerprints.map(shortHash))].slice(0, MAX_FINDINGS) };
}

/** Those of today's `fingerprints` that a closed pull request was about. */
export function declinedAmong(fingerprints: readonly string[], closed: PullRequestState): string[] {
  // With that much stale, the pull request was a rewrite: closing it declined everything.
  if (closed.findings.length >= MAX_FINDINGS && fingerprints.length >= MAX_FINDINGS) return [...fingerprints];
  const findings = new Set(closed.findings);
  return fingerprints.filter((fingerprint) => findings.has(shortHash(fingerprint)));
}

export function addUsage(left: Usage, right: Usage): Usage {
  const total = { ...left };
  for (const key of Object.keys(total) as (keyof Usage)[]) total[key] += right[key];
  return total;
}

function summariseReading(reading: NonNullable<Report["reading"]>): PullRequestState["reading"] {
  const groups = new Map<string, { reason: string; count: number; paths: string[] }>();
  for (const { path, reason } of reading.skipped) {
    const group = groups.get(reason) ?? { reason: shortText(reason), count: 0, paths: [] };
    group.count += 1;
    if (group.paths.length < MAX_SKIPPED_EXAMPLES) group.paths.push(shortText(path));
    groups.set(reason, group);
  }
  const largestFirst = [...groups.values()].sort((left, right) => right.count - left.count);
  return {
    files: sampleOf(
      reading.files.map(({ lines, ...file }) => ({ ...file, lines: lines && clip(lines, MAX_LINES_LENGTH) })),
      MAX_BYTES.files,
    ),
    skipped: sampleOf(largestFirst, MAX_BYTES.skipped),
    sourceBytes: reading.sourceBytes,
  };
}

function shortHash(fingerprint: string): string {
  return createHash("sha256").update(fingerprint).digest("base64url").slice(0, 8);
}
