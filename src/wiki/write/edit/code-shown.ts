import type { Codebase, LineRange } from "../../../code/codebase.ts";
import { GAP, numberLines, renderFile } from "../../../code/snapshot/render.ts";
import type { CodeExcerpt } from "../../plan/stale/finding.ts";
import type { Revision } from "../../plan/stale/history.ts";
import type { Hunk } from "../../plan/stale/line-diff.ts";

export interface CodeShown {
  text: string;
  /** The lines that the model may cite. */
  shown: Map<string, LineRange[]>;
}

const CONTEXT_LINES = 4;
/** Of a longer citation, the opening and the parts that changed are shown. */
const MAX_WHOLE_LINES = 80;
const OPENING_LINES = 20;
const MAX_HUNK_LINES = 60;
const MAX_LINE_CHARACTERS = 400;
const MAX_FILE_CHARACTERS = 16_000;
const MAX_CHARACTERS = 60_000;

/** The diffs and current code behind some findings, a file at a time, within a budget. */
export async function showCode(excerpts: readonly CodeExcerpt[], codebase: Codebase): Promise<CodeShown> {
  const parts: string[] = [];
  const shown = new Map<string, LineRange[]>();
  const paths = new Set(excerpts.map(({ path }) => path));
  const allowance = Math.min(MAX_FILE_CHARACTERS, MAX_CHARACTERS / paths.size);
  for (const path of paths) {
    const own = excerpts.filter((excerpt) => excerpt.path === path);
    const source = await codebase.read(path);
    if (source === undefined) continue;
    const lines = source.split("\n").map((line) => line.slice(0, MAX_LINE_CHARACTERS));
    const ranges = within(allowance, own.flatMap(rangesOf), lines);
    const diff = [...new Set(own.flatMap(diffOf))].join("\n").slice(0, allowance / 2);
    const now = ranges.length > 0 && `Now:\n${numberLines(lines.join("\n"), ranges)}`;
    if (diff || now) parts.push(renderFile(path, [diff && `Diff:\n${diff}`, now].filter(Boolean).join("\n")));
    shown.set(path, ranges);
  }
  return { text: parts.join("\n\n"), shown };
}

function rangesOf({ lines, change }: CodeExcerpt): LineRange[] {
  if (!lines) return [];
  if (lines.end - lines.start <= MAX_WHOLE_LINES) return [widened(lines)];
  const changed = (change?.hunks ?? []).map(({ after }) =>
    widened({ ...after, end: Math.min(after.end, after.start + MAX_HUNK_LINES) }),
  );
  return [
    { start: lines.start, end: lines.start + (changed.length > 0 ? OPENING_LINES : MAX_WHOLE_LINES) },
    ...changed,
  ];
}

function widened({ start, end }: LineRange): LineRange {
  return { start: Math.max(1, start - CONTEXT_LINES), end: end + CONTEXT_LINES };
}

/** The first ranges that fit the allowance, the last of them cut short. */
function within(allowance: number, ranges: readonly LineRange[], lines: readonly string[]): LineRange[] {
  const counted = new Set<number>();
  let spent = 0;
  return ranges.flatMap(({ start, end }) => {
    let last = start - 1;
    while (last < Math.min(end, lines.length) && spent < allowance) {
      last++;
      if (!counted.has(last)) spent += (lines[last - 1]?.length ?? 0) + 1;
      counted.add(last);
    }
    return last >= start ? [{ start, end: last }] : [];
  });
}

function diffOf({ change }: CodeExcerpt): string[] {
  return change?.hunks.map((hunk) => renderHunk(hunk, change.revision)) ?? [];
}

function renderHunk({ before, after }: Hunk, revision: Revision): string {
  const side = (sign: string, lines: readonly string[], { start, end }: LineRange): string[] => {
    const all = lines.slice(start - 1, end).map((line) => sign + line.slice(0, MAX_LINE_CHARACTERS));
    return all.length > MAX_HUNK_LINES ? [...all.slice(0, MAX_HUNK_LINES), GAP] : all;
  };
  return [
    `@@ at line ${after.start}`,
    ...side("-", revision.before.lines, before),
    ...side("+", revision.after.lines, after),
  ].join("\n");
}
