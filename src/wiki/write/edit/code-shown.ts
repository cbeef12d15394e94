import type { Codebase, LineRange } from "../../../code/codebase.ts";
import { GAP, numberLines, renderFile } from "../../../code/snapshot/render.ts";
import type { CodeExcerpt } from "../../plan/stale/finding.ts";
import { type Revision, sourceText } from "../../plan/stale/history.ts";
import type { Hunk } from "../../plan/stale/line-diff.ts";
import type { SourceText } from "../../plan/stale/source-text.ts";

export interface CodeShown {
  text: string;
  /** The lines that the model may cite. */
  shown: Map<string, LineRange[]>;
}

const CONTEXT_LINES = 3;
/** Of a longer citation, the opening and the parts that changed are shown. */
const MAX_WHOLE_LINES = 80;
const OPENING_LINES = 20;
const MAX_HUNK_LINES = 60;
/** Of a longer comment that has not changed, only this much is shown. */
const COMMENT_LINES = 4;
const MAX_LINE_CHARACTERS = 400;
const MAX_FILE_CHARACTERS = 16_000;
const MAX_CHARACTERS = 60_000;

/** The code behind some findings, a file at a time, within a budget. Each line stands once, with what it replaced. */
export async function showCode(excerpts: readonly CodeExcerpt[], codebase: Codebase): Promise<CodeShown> {
  const parts: string[] = [];
  const shown = new Map<string, LineRange[]>();
  const paths = new Set(excerpts.map(({ path }) => path));
  const allowance = Math.min(MAX_FILE_CHARACTERS, MAX_CHARACTERS / paths.size);
  for (const path of paths) {
    const own = excerpts.filter((excerpt) => excerpt.path === path);
    const source = await sourceText(codebase, path);
    if (!source) continue;
    const lines = source.lines.map((line) => line.slice(0, MAX_LINE_CHARACTERS));
    const wanted = own.flatMap(rangesOf);
    const printed = withoutLongComments(wanted, own, source);
    const costs = lines.map((line, index) => (printed.has(index + 1) ? line.length + 1 : 0));
    const ranges = within(allowance, wanted, costs);
    const rows = linesIn(ranges).flatMap((line) => (printed.has(line) ? { start: line, end: line } : []));
    const listing = numberLines(lines.join("\n"), rows);
    const text = withNotes(listing, changeNotes(own, allowance / 2));
    if (text) parts.push(renderFile(path, text));
    // A citation may span a comment that was cut short.
    shown.set(path, ranges);
  }
  return { text: parts.join("\n\n"), shown };
}

function rangesOf({ lines, change }: CodeExcerpt): LineRange[] {
  const changed = (change?.hunks ?? []).map(({ after }) =>
    widened({ ...after, end: Math.min(after.end, after.start + MAX_HUNK_LINES) }),
  );
  if (!lines) return changed;
  if (lines.end - lines.start <= MAX_WHOLE_LINES) return [widened(lines), ...changed];
  return [
    { start: lines.start, end: lines.start + (changed.length > 0 ? OPENING_LINES : MAX_WHOLE_LINES) },
    ...changed,
  ];
}

function widened({ start, end }: LineRange): LineRange {
  return { start: Math.max(1, start - CONTEXT_LINES), end: end + CONTEXT_LINES };
}

/** The first ranges that fit the allowance, the last of them cut short. `costs` has one for each line. */
function within(allowance: number, ranges: readonly LineRange[], costs: readonly number[]): LineRange[] {
  const counted = new Set<number>();
  let spent = 0;
  return ranges.flatMap(({ start, end }) => {
    let last = start - 1;
    while (last < Math.min(end, costs.length) && spent < allowance) {
      last++;
      if (!counted.has(last)) spent += costs[last - 1] ?? 0;
      counted.add(last);
    }
    return last >= start ? [{ start, end: last }] : [];
  });
}

/** The lines to print. A comment stays whole where it changed, or where it is all that a block cites. */
function withoutLongComments(
  ranges: readonly LineRange[],
  excerpts: readonly CodeExcerpt[],
  source: SourceText,
): Set<number> {
  const kept = excerpts.flatMap(({ lines, change }) => [
    ...(lines && source.tokensIn(lines).length === 0 ? [lines] : []),
    ...(change?.hunks.map(({ after }) => after) ?? []),
  ]);
  const printed = new Set(linesIn(kept));
  const code = source.codeLines;
  for (const range of ranges) {
    let sinceCode = 0;
    for (const line of linesIn([range])) {
      sinceCode = code.has(line) ? 0 : sinceCode + 1;
      if (sinceCode <= COMMENT_LINES) printed.add(line);
    }
  }
  return printed;
}

function linesIn(ranges: readonly LineRange[]): number[] {
  return ranges.flatMap(({ start, end }) => Array.from({ length: end - start + 1 }, (_, index) => start + index));
}

/** What stood before `line`, or in its place. */
interface ChangeNote {
  line: number;
  text: string;
}

/** The first notes that fit the allowance, the last of them cut short. */
function changeNotes(excerpts: readonly CodeExcerpt[], allowance: number): ChangeNote[] {
  const notes = new Map<string, ChangeNote>();
  let room = allowance;
  for (const { hunks, revision } of excerpts.flatMap(({ change }) => change ?? [])) {
    for (const hunk of hunks) {
      const text = describeHunk(hunk, revision);
      if (room <= 0 || notes.has(text)) continue;
      notes.set(text, { line: hunk.after.start, text: text.slice(0, room) });
      room -= text.length;
    }
  }
  return [...notes.values()].sort((a, b) => a.line - b.line);
}

function describeHunk({ before, after }: Hunk, revision: Revision): string {
  const old = revision.before.lines.slice(before.start - 1, before.end);
  const lines = after.start === after.end ? `line ${after.start}` : `lines ${after.start}-${after.end}`;
  if (old.length === 0) return `@@ new: ${lines}`;
  return [
    after.end < after.start ? `@@ removed before line ${after.start}:` : `@@ replaced by ${lines}:`,
    ...old.slice(0, MAX_HUNK_LINES).map((line) => `-${line.slice(0, MAX_LINE_CHARACTERS)}`),
    ...(old.length > MAX_HUNK_LINES ? [GAP] : []),
  ].join("\n");
}

function withNotes(listing: string, notes: readonly ChangeNote[]): string {
  const rows: string[] = [];
  let next = 0;
  for (const row of listing.split("\n")) {
    const line = Number.parseInt(row, 10);
    for (let note = notes[next]; note && note.line <= line; note = notes[++next]) rows.push(note.text);
    rows.push(row);
  }
  return [...rows, ...notes.slice(next).map(({ text }) => text)].filter(Boolean).join("\n");
}
