import { distance } from "fastest-levenshtein";
import type { LineRange } from "../../code/codebase.ts";
import { findDefinitions, wholeWord } from "../../code/definitions.ts";
import { intersects } from "../../code/line-ranges.ts";
import { commandsOf } from "./checks/command.ts";
import type { CheckedReference } from "./checks/index.ts";
import type { VerifyContext } from "./context.ts";
import type { Reference, ReferenceOf } from "./references.ts";
import type { UnitReview } from "./review.ts";
import { openSourceFile } from "./source-file.ts";

/** Evidence sent to the model with a failing unit: what the repository really has. */
type Clue = { note: string } | { path: string; lines: LineRange };

const MAX_REFERENCES = 5;
const MAX_EXCERPT_LINES = 45;
const LINES_AROUND_HIT = 4;
const MAX_SUGGESTIONS = 8;
const MAX_PLACES = 2;

/** Clues for the broken references come first, then the lines that the valid ones cite. */
export async function gatherClues({ results }: UnitReview, context: VerifyContext): Promise<Clue[]> {
  const isBroken = ({ verdict }: CheckedReference): boolean => verdict.kind === "broken";
  const ordered = [...results.filter(isBroken), ...results.filter((result) => !isBroken(result))];
  const clues = ordered.slice(0, MAX_REFERENCES).map((result) => {
    const { reference } = result;
    if (reference.kind === "link") return aboutLink(reference, isBroken(result), context);
    if (reference.kind === "identifier" && !reference.isInLink) return aboutName(reference.names, context);
    return isBroken(result) ? alternativesTo(reference, context) : [];
  });
  return (await Promise.all(clues)).flat();
}

async function aboutLink(
  { target, label }: ReferenceOf<"link">,
  isBroken: boolean,
  context: VerifyContext,
): Promise<Clue[]> {
  const file = await openSourceFile(target.path, context.codebase);
  const cited =
    file && target.lines && target.lines.start <= file.lines.length ? [excerpt(file.path, target.lines)] : [];
  if (!isBroken) return cited;

  const elsewhere = label ? await whereIs(label.names, context) : [];
  if (!file) return [...similarPaths(target.path, context), ...elsewhere];
  if (elsewhere.length > 0) return [...cited, ...elsewhere];
  const wanted = label?.names.at(-1) ?? "";
  const closest = (await file.definitions())
    .toSorted((left, right) => distance(left.name, wanted) - distance(right.name, wanted))
    .slice(0, MAX_SUGGESTIONS)
    .map(({ lines }) => excerpt(file.path, { start: lines.start, end: lines.start + 1 }));
  const opening = cited.length + closest.length === 0 ? [excerpt(file.path, { start: 1, end: file.lines.length })] : [];
  return [...cited, ...closest, ...opening];
}

/** An invented name often begins like a real one: `SecureCookieInterface` for `SecureCookieSessionInterface`. */
async function aboutName(names: readonly string[], context: VerifyContext): Promise<Clue[]> {
  const found = await whereIs(names, context);
  const beginning = /^.{4,}(?=_[^_]|[A-Z][a-z])/.exec(names.at(-1) ?? "")?.[0];
  if (found.length > 0 || !beginning) return found;
  const hits = await context.codebase.search(beginning, { limit: MAX_SUGGESTIONS });
  return hits.map(({ path, line }) => excerpt(path, { start: line, end: line }));
}

/** A name's definition, or failing that a use of it. Files that the writer read come first: it meant one of those. */
async function whereIs(names: readonly string[], { codebase, shown }: VerifyContext): Promise<Clue[]> {
  const name = names.at(-1) ?? "";
  const anywhere = (): boolean => true;
  for (const where of shown ? [(path: string): boolean => shown.has(path), anywhere] : [anywhere]) {
    const found = await findDefinitions(codebase, names, where);
    const wasRead = ({ path, definition }: (typeof found)[number]): number =>
      Number(shown?.get(path)?.some((range) => intersects(range, definition.lines)) ?? false);
    const best = found.toSorted((left, right) => wasRead(right) - wasRead(left)).slice(0, MAX_PLACES);
    if (best.length > 0) return best.map(({ path, definition }) => excerpt(path, definition.lines));
    // With every file searched, a wrong letter case is the likeliest slip.
    const hits = await codebase.search(where === anywhere ? name : wholeWord(name), {
      limit: MAX_PLACES,
      perFile: 1,
      where,
    });
    if (hits.length > 0)
      return hits.map(({ path, line }) =>
        excerpt(path, { start: line - LINES_AROUND_HIT, end: line + LINES_AROUND_HIT }),
      );
  }
  return [];
}

async function alternativesTo(reference: Reference, context: VerifyContext): Promise<Clue[]> {
  if (reference.kind === "path") return similarPaths(reference.path, context);
  if (reference.kind !== "command") return [];
  const { need } = reference;
  if (need.kind === "file") return similarPaths(need.path, context);
  const commands = (await commandsOf(need.runner, context))
    .toSorted((left, right) => distance(left.name, need.name) - distance(right.name, need.name))
    .slice(0, MAX_SUGGESTIONS * 2);
  return [{ note: `Commands that exist: ${JSON.stringify(commands.map(({ run }) => run))}` }];
}

function similarPaths(path: string, { paths }: VerifyContext): Clue[] {
  const nearest = paths.nearest(path, MAX_SUGGESTIONS);
  return [{ note: `Paths that exist, like ${JSON.stringify(path)}: ${JSON.stringify(nearest)}` }];
}

function excerpt(path: string, { start, end }: LineRange): Clue {
  const last = Math.min(Math.max(start, end), start + MAX_EXCERPT_LINES - 1);
  return { path, lines: { start: Math.max(1, start), end: last } };
}
