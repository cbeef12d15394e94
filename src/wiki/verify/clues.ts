import { distance } from "fastest-levenshtein";
import type { LineRange } from "../../code/codebase.ts";
import type { CheckedReference } from "./check.ts";
import { commandsOf } from "./checks/command.ts";
import type { Context } from "./context.ts";
import type { Reference, ReferenceOf } from "./references.ts";
import type { Review } from "./review.ts";
import { definitionsOf, openSourceFile } from "./source-file.ts";

/** What the repository really has, in place of what a block claims. */
export type Clue = { note: string } | { path: string; lines: LineRange };

const MAX_REFERENCES = 5;
const MAX_EXCERPT_LINES = 30;
const LINES_AROUND_HIT = 4;
const MAX_SUGGESTIONS = 8;
const HITS_SEARCHED = 20;

/** Clues to what is broken come first, then the lines that the rest of the block stands on. */
export async function gatherClues({ findings }: Review, context: Context): Promise<Clue[]> {
  const isBroken = ({ verdict }: CheckedReference): boolean => verdict.kind === "broken";
  const ordered = [...findings.filter(isBroken), ...findings.filter((finding) => !isBroken(finding))];
  const clues = ordered.slice(0, MAX_REFERENCES).map((finding) => {
    const { reference } = finding;
    if (reference.kind === "link") return aboutLink(reference, isBroken(finding), context);
    if (reference.kind === "identifier" && !reference.isInLink) return aboutName(reference.names, context);
    return isBroken(finding) ? alternativesTo(reference, context) : [];
  });
  return (await Promise.all(clues)).flat();
}

async function aboutLink({ target, label }: ReferenceOf<"link">, isBroken: boolean, context: Context): Promise<Clue[]> {
  const file = await openSourceFile(target.path, context.codebase);
  const cited =
    file && target.lines && target.lines.start <= file.lines.length ? [excerpt(file.path, target.lines)] : [];
  if (!isBroken) return cited;

  const elsewhere = label ? await whereIs(label.names, context) : [];
  if (!file) return [...similarPaths(target.path, context), ...elsewhere];
  if (elsewhere.length > 0) return [...elsewhere, ...cited];
  const wanted = label?.names.at(-1) ?? "";
  const closest = (await file.definitions())
    .toSorted((left, right) => distance(left.name, wanted) - distance(right.name, wanted))
    .slice(0, MAX_SUGGESTIONS)
    .map(({ lines }) => excerpt(file.path, { start: lines.start, end: lines.start + 1 }));
  const opening = cited.length + closest.length === 0 ? [excerpt(file.path, { start: 1, end: file.lines.length })] : [];
  return [...cited, ...closest, ...opening];
}

/** An invented name often begins like a real one: `SecureCookieInterface` for `SecureCookieSessionInterface`. */
async function aboutName(names: readonly string[], context: Context): Promise<Clue[]> {
  const found = await whereIs(names, context);
  const beginning = /^.{4,}(?=_[^_]|[A-Z][a-z])/.exec(names.at(-1) ?? "")?.[0];
  if (found.length > 0 || !beginning) return found;
  const hits = await context.codebase.search(beginning, { limit: MAX_SUGGESTIONS });
  return hits.map(({ path, line }) => excerpt(path, { start: line, end: line }));
}

/** A name's definition, or failing that the first line that holds it in any letter case. */
async function whereIs(names: readonly string[], { codebase }: Context): Promise<Clue[]> {
  const hits = await codebase.search(names.at(-1) ?? "", { limit: HITS_SEARCHED });
  for (const path of new Set(hits.map((hit) => hit.path))) {
    const file = await openSourceFile(path, codebase);
    const [definition] = file ? await definitionsOf(file, names) : [];
    if (definition) return [excerpt(path, definition.lines)];
  }
  return hits
    .slice(0, 1)
    .map(({ path, line }) => excerpt(path, { start: line - LINES_AROUND_HIT, end: line + LINES_AROUND_HIT }));
}

async function alternativesTo(reference: Reference, context: Context): Promise<Clue[]> {
  if (reference.kind === "path") return similarPaths(reference.path, context);
  if (reference.kind !== "command") return [];
  const { need } = reference;
  if (need.kind === "file") return similarPaths(need.path, context);
  const commands = (await commandsOf(need.runner, context))
    .toSorted((left, right) => distance(left.name, need.name) - distance(right.name, need.name))
    .slice(0, MAX_SUGGESTIONS * 2);
  return [{ note: `Commands that exist: ${JSON.stringify(commands.map(({ run }) => run))}` }];
}

function similarPaths(path: string, { paths }: Context): Clue[] {
  return [
    { note: `Paths that exist, like ${JSON.stringify(path)}: ${JSON.stringify(paths.nearest(path, MAX_SUGGESTIONS))}` },
  ];
}

function excerpt(path: string, { start, end }: LineRange): Clue {
  return {
    path,
    lines: { start: Math.max(1, start), end: Math.min(Math.max(start, end), start + MAX_EXCERPT_LINES - 1) },
  };
}
