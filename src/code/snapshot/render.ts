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

const LEGEND = `Each line of a file starts with its true line number. "${GAP}" marks lines that are left out, and \
"${GAP} also defines" lists definitions that are not shown, as name:lines. In the tree, a line is a folder and the files \
directly in it, and an indented folder lies inside the one above. A count in brackets stands for files that are not listed.`;

export function renderSnapshot(snapshot: Snapshot): string {
  const tree = `<tree>\n${defuse(renderTree(snapshot.tree), FILE_TAGS)}\n</tree>`;
  return [LEGEND, tree, ...snapshot.files.map((file) => renderFile(file.path, file.content))].join("\n\n");
}

/** Writes each folder's path once, from the nearest listed folder above it. */
function renderTree(entries: readonly string[]): string {
  const folders = new Map<string, string[]>();
  for (const entry of entries) {
    const folder = entry.slice(0, entry.lastIndexOf("/") + 1);
    const name = entry.slice(folder.length).replace(/^\*? (?=\()/, "");
    const isPlain = /^([^\s"]+|\(\d+ files?\))$/.test(name);
    folders.set(folder, [...(folders.get(folder) ?? []), isPlain ? name : JSON.stringify(name)]);
  }
  const open: string[] = [];
  const lines = [...folders.keys()].sort().map((folder) => {
    while (!folder.startsWith(open.at(-1) ?? "")) open.pop();
    const label = " ".repeat(open.length) + (folder.slice(open.at(-1)?.length) || "./");
    if (folder) open.push(folder);
    return `${label} ${folders.get(folder)?.join(" ")}`;
  });
  return lines.join("\n");
}
