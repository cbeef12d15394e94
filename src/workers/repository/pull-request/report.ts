import type { Usage } from "../../../model/model.ts";
import { clip } from "../../../text.ts";
import type { Report, SectionChange } from "../../../wiki/report.ts";
import {
  latestReasons,
  type OpenPoints,
  type PullRequestState,
  type SectionRow,
  sampleOf,
  shortText,
} from "./state.ts";

/** These bounds keep the state within a body however large the repository is. */
const MAX_BYTES = { changes: 12_000, removed: 3000, openPoints: 2500, questions: 4000, files: 8000, skipped: 3000 };
const MAX_SUMMARY_LENGTH = 600;
const MAX_LINES_LENGTH = 60;
const MAX_QUESTION_LENGTH = 400;
const MAX_REASONS = 6;
const MAX_SKIPPED_EXAMPLES = 5;

/** Adds a run's report to what the pull request already holds. */
export function withReport(state: PullRequestState, report: Report): PullRequestState {
  const removed = report.evidence.removed.map(({ text, reason }) => ({
    text: shortText(text),
    reason: shortText(reason),
  }));
  // A row saying "new" for each section of a first wiki would be of no use to a reviewer.
  const changes = state.isFirst && report.outcome === "created" ? [] : report.changes;
  return {
    ...withOpenPoints(withChanges(state, changes), report),
    source: report.commit,
    model: report.model,
    summary: clip(report.summary, MAX_SUMMARY_LENGTH),
    checked: state.checked + report.evidence.checked,
    corrected: state.corrected + report.evidence.corrected,
    removed: sampleOf([...state.removed.items, ...removed], MAX_BYTES.removed, state.removed.omitted),
    reading: report.reading ? summariseReading(report.reading) : state.reading,
    openQuestions: nextQuestions(state, report),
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

/** Each run finds all of the open points, so they replace the earlier ones. Only a model call brings its notices. */
export function withOpenPoints(state: PullRequestState, report: Report): PullRequestState {
  const earlier = report.usage.calls > 0 ? [] : (state.notices ?? []);
  return { ...state, ...openPointsOf(report, state.path), notices: [...new Set([...earlier, ...report.notices])] };
}

/** What people must fix themselves. `path` is the front page's. */
export function openPointsOf({ pointedOut, leftStale }: Report, path: string): OpenPoints {
  const broken = pointedOut.map(({ page, reference, reason }) => ({
    page,
    reference: shortText(reference),
    reason: shortText(reason),
  }));
  const stale = leftStale.flatMap(({ page, section, reasons }) =>
    reasons.map(({ text }) => ({ page, section: shortText(section), reason: shortText(text) })),
  );
  return { path, pointedOut: sampleOf(broken, MAX_BYTES.openPoints), leftStale: sampleOf(stale, MAX_BYTES.openPoints) };
}

export function withChanges(state: PullRequestState, changes: readonly SectionChange[]): PullRequestState {
  const rows = new Map<string, SectionRow>();
  for (const { page, section, reasons } of [...state.changes.items, ...changes]) {
    const key = `${page}\n${shortText(section)}`;
    const all = [...(rows.get(key)?.reasons ?? []), ...reasons];
    rows.set(key, { page, section: shortText(section), reasons: latestReasons(all, MAX_REASONS) });
  }
  return { ...state, changes: sampleRows([...rows.values()], state.changes.omitted) };
}

/** When space is short, every section keeps its row and gives up its older reasons. */
function sampleRows(rows: SectionRow[], omitted: number): PullRequestState["changes"] {
  for (let kept = MAX_REASONS; ; kept--) {
    const trimmed = rows.map((row) => ({ ...row, reasons: row.reasons.slice(-kept) }));
    const fitted = sampleOf(trimmed, MAX_BYTES.changes, omitted);
    if (fitted.items.length === rows.length || kept === 1) return fitted;
  }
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
