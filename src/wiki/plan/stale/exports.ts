import type { Codebase } from "../../../code/codebase.ts";
import { encloses } from "../../../code/line-ranges.ts";
import type { Block } from "../../document/blocks.ts";
import { readableText } from "../words.ts";
import { type Doubt, identify } from "./finding.ts";
import type { Past } from "./history.ts";
import { symbolOf, type Trace } from "./trace.ts";

const RE_EXPORT =
  /^(?:export (?:type )?(?:\{[^}]*\}|\*.*)|module\.exports = \{[^}]*\}|pub (?:use [^;]*|mod \w+);|__all__\b[^[(\n]*[[(][^\])]*)/gm;
/** Only in a package's `__init__.py` is an import an export. */
const PYTHON_IMPORT = /^from \S+ import (?:\([^)]*\)|.*)/gm;
const KEYWORDS = new Set(
  "export type as from default import module exports pub use mod crate self super __all__".split(" "),
);
const MAX_LISTED = 8;

/** The names that a file hands on from other files, each with its line. */
export async function reExportsOf(path: string, codebase: Codebase): Promise<Map<string, number>> {
  const text = (await codebase.read(path)) ?? "";
  const statements = [
    ...text.matchAll(RE_EXPORT),
    ...(path.endsWith("__init__.py") ? text.matchAll(PYTHON_IMPORT) : []),
  ];
  const names = new Map<string, number>();
  let [line, position] = [1, 0];
  for (const { 0: statement, index } of statements.sort((a, b) => a.index - b.index)) {
    line += text.slice(position, index).split("\n").length - 1;
    position = index;
    const code = statement.replace(/(?:^|\s)(?:\/\/|#).*|\/\*[\s\S]*?\*\//g, "");
    const star = /^export (?:type )?\* from ["']([^"']+)/.exec(code)?.[1];
    const words = star ? [star] : code.replace(/^from \S+| from .*|\w+::|[\w$]+ as /g, "").match(/[\w$]+/g);
    for (const name of words ?? []) if (!KEYWORDS.has(name)) names.set(name, line);
  }
  return names;
}

async function exportsOf(path: string, codebase: Codebase): Promise<Map<string, number>> {
  const own = (await codebase.outline(path))?.definitions.filter(({ isPublic, parent }) => isPublic && !parent) ?? [];
  return new Map([...own.map(({ name, head }) => [name, head.start] as const), ...(await reExportsOf(path, codebase))]);
}

/** A list of what a file exports is made incomplete by lines that it never cited. */
export async function exportDoubts(block: Block, traces: readonly Trace[], past: Past): Promise<Doubt[]> {
  const doubts: Doubt[] = [];
  for (const { path, oldPath, kind } of past.changes) {
    const own = traces.filter((trace) => trace.path === path);
    const revision = own.length > 0 && kind !== "added" ? await past.revision(oldPath) : undefined;
    if (!revision) continue;
    const [before, after] = [await exportsOf(oldPath, past.base), await exportsOf(path, past.head)];
    const added = [...after].filter(([name]) => !before.has(name));
    const removed = [...before.keys()].filter((name) => !after.has(name));
    if (added.length + removed.length === 0 || !listsExports(block, own, before, after)) continue;

    const gone = removed.flatMap((name) => before.get(name) ?? []);
    const hunks = revision.hunks.filter(
      (hunk) =>
        added.some(([, line]) => hunk.after.start <= line && hunk.after.end >= line) ||
        gone.some((line) => hunk.before.start <= line && hunk.before.end >= line),
    );
    const shown = hunks.length > 0 ? hunks : revision.hunks;
    const events = [
      listed(
        "now exports",
        added.map(([name]) => name),
      ),
      listed("no longer exports", removed),
    ];
    doubts.push({
      text: `${path} ${events.filter(Boolean).join(", and ")}`,
      cause: { since: past.base.commit, path },
      block,
      excerpts: shown.map((hunk) => ({ path, lines: hunk.after, change: { revision, hunks: [hunk] } })),
      ...identify("exports", block, path, ...[...after.keys()].sort()),
    });
  }
  return doubts;
}

/** It says so, or it names or cites most of them. */
function listsExports(
  block: Block,
  traces: readonly Trace[],
  before: Map<string, number>,
  after: Map<string, number>,
): boolean {
  if (/\b(?:re-?)?exports\b|\bpublic (?:API|surface)\b/i.test(readableText([block]))) return true;
  const named = new Set([...block.terms.references].map(symbolOf));
  const isCited = (line = 0): boolean =>
    traces.some(({ lines }) => lines && encloses(lines, { start: line, end: line }));
  const covered = [...before.keys()].filter((name) => named.has(name) || isCited(after.get(name)));
  return covered.length >= 2 && covered.length * 2 > before.size;
}

function listed(event: string, names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : "";
  return names.length === 0
    ? ""
    : `${event} ${names
        .slice(0, MAX_LISTED)
        .map((name) => `\`${name}\``)
        .join(", ")}${more}`;
}
