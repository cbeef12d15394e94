import { diffArrays } from "diff";
import type { LineRange } from "../../../code/codebase.ts";
import { intersects } from "../../../code/line-ranges.ts";

/** Lines `before` became lines `after`. An empty side ends just before it starts. */
export interface Hunk {
  before: LineRange;
  after: LineRange;
}

/** Past this many changed lines the file counts as rewritten: the diff's cost grows with their square. */
const MAX_CHANGED_LINES = 3000;

export function diffLines(before: readonly string[], after: readonly string[]): Hunk[] {
  const trimmed = (lines: readonly string[]): string[] => lines.map((line) => line.trimEnd());
  const changes = diffArrays(trimmed(before), trimmed(after), { maxEditLength: MAX_CHANGED_LINES });
  if (!changes) return [{ before: { start: 1, end: before.length }, after: { start: 1, end: after.length } }];
  const hunks: Hunk[] = [];
  let [oldLine, newLine] = [1, 1];
  let open: Hunk | undefined;
  for (const { added, removed, count } of changes) {
    if (!added && !removed) open = undefined;
    else if (!open) {
      open = { before: { start: oldLine, end: oldLine - 1 }, after: { start: newLine, end: newLine - 1 } };
      hunks.push(open);
    }
    if (!added) oldLine += count;
    if (!removed) newLine += count;
    if (open) [open.before.end, open.after.end] = [oldLine - 1, newLine - 1];
  }
  return hunks;
}

/** Where the lines are now, taking in what was put in their place. Undefined when they were deleted. */
export function mapRange(range: LineRange, hunks: readonly Hunk[]): LineRange | undefined {
  const [start, end] = [mapLine(range.start, hunks, "start"), mapLine(range.end, hunks, "end")];
  return start <= end ? { start, end } : undefined;
}

function mapLine(line: number, hunks: readonly Hunk[], side: "start" | "end"): number {
  const hunk = hunks.findLast(({ before }) => before.start <= line);
  if (!hunk) return line;
  const { before, after } = hunk;
  if (line > before.end) return line + after.end - before.end;
  const isLineForLine = before.end - before.start === after.end - after.start;
  return isLineForLine ? line + after.start - before.start : after[side];
}

/** Lines added just before or after the range do not touch it. */
export function hunksIn(range: LineRange, hunks: readonly Hunk[]): Hunk[] {
  return hunks.filter(({ before }) => intersects(before, range));
}
