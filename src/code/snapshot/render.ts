import { defuse, splitLines } from "../../text.ts";
import type { LineRange } from "../codebase.ts";
import type { Snapshot } from "./snapshot.ts";

/** Stands on a line of its own where lines are left out. */
export const GAP = "…";

export const FILE_TAGS = ["file", "tree"];

/** `12|text` for each line, or for those in `ranges`. */
export function numberLines(text: string, ranges?: readonly LineRange[]): string {
  const lines = splitLines(text);
  const wanted = ranges?.toSorted((left, right) => left.start - right.start) ?? [{ start: 1, end: lines.length }];
  const output: string[] = [];
  let last = 0;
  for (const { start, end } of wanted) {
    for (let line = Math.max(start, last + 1); line <= Math.min(end, lines.length); line++) {
      if (last > 0 && line > last + 1) output.push(GAP);
      output.push(`${line}|${lines[line - 1]}`);
      last = line;
    }
  }
  return defuse(output.join("\n"), FILE_TAGS);
}

export function renderFile(path: string, content: string): string {
  const quoted = JSON.stringify(path).replaceAll("<", "\\u003c").replaceAll(">", "\\u003e");
  return `<file path=${quoted}>\n${defuse(content, FILE_TAGS)}\n</file>`;
}

const LEGEND = `Each line of a file starts with its true line number. "${GAP}" marks code that is left out, so a function that has one may do more than you see, and \
"${GAP} also defines" lists further definitions as name:line. A folded folder in the tree shows how many files it holds.`;

export function renderSnapshot(snapshot: Snapshot): string {
  const tree = `<tree>\n${defuse(snapshot.tree.join("\n"), FILE_TAGS)}\n</tree>`;
  return [LEGEND, tree, ...snapshot.files.map((file) => renderFile(file.path, file.content))].join("\n\n");
}
