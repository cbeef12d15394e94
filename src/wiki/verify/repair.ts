import { distance } from "fastest-levenshtein";
import type { Root, RootContent } from "mdast";
import { visit } from "unist-util-visit";
import type { LineRange } from "../../code/codebase.ts";
import { findDefinitions, wholeWord } from "../../code/definitions.ts";
import { addRanges, intersects } from "../../code/line-ranges.ts";
import { numberLines, renderFile } from "../../code/snapshot/render.ts";
import { WikiError } from "../../errors.ts";
import { type FailingBlock, readRepairs, repairRequest } from "../../model/prompts/repair.ts";
import type { Run } from "../run.ts";
import { withoutAsides } from "../safety/asides.ts";
import { readUntrusted } from "../safety/untrusted.ts";
import { commandsOf } from "./checks/command.ts";
import type { CheckedReference } from "./checks/index.ts";
import { isSpelledAsCode } from "./code-span.ts";
import type { VerifyContext } from "./context.ts";
import { asBody } from "./page-parts.ts";
import type { Reference, ReferenceOf } from "./references.ts";
import { review, type UnitReview } from "./review.ts";
import { containsWord, openSourceFile } from "./source-file.ts";
import { type Unit, writeUnit } from "./units.ts";

const MAX_BLOCKS = 24;
const MAX_BLOCK_LENGTH = 3000;
const MAX_EVIDENCE_LENGTH = 6000;

interface RepairCase extends FailingBlock {
  failed: UnitReview;
  excerpts: Map<string, LineRange[]>;
}

/** Evidence sent to the model with a failing unit: what the repository really has. */
type Clue = { note: string } | { path: string; lines: LineRange };

const MAX_REFERENCES = 5;
const MAX_EXCERPT_LINES = 45;
const LINES_AROUND_HIT = 4;
const MAX_SUGGESTIONS = 8;
const MAX_PLACES = 2;

/** Makes one call to the model. Returns the repairs that pass the checks; an empty one means "delete this unit". */
export async function repair(
  failing: readonly UnitReview[],
  run: Run,
  context: VerifyContext,
): Promise<Map<UnitReview, RootContent[]>> {
  if (!run.model) return new Map();
  const chosen = failing
    .filter(({ unit }) => writeUnit(unit).length <= MAX_BLOCK_LENGTH)
    .toSorted((left, right) => Number(right.problems.length > 0) - Number(left.problems.length > 0))
    .slice(0, MAX_BLOCKS);
  const cases = await Promise.all(chosen.map((failed) => prepareCase(failed, context)));
  if (cases.length === 0) return new Map();

  const answers = readRepairs(
    withoutAsides(await run.model.complete(repairRequest(cases, run.config)).catch(noAnswer)),
  );
  // A repair may cite the excerpts that were sent with it.
  const shown = context.shown && new Map(context.shown);
  for (const [path, ranges] of cases.flatMap(({ excerpts }) => [...excerpts])) {
    if (shown) addRanges(shown, path, ranges);
  }
  const widened = { ...context, shown };
  const results = await Promise.all(
    cases.map(({ failed }, index) => verifyRepair(answers.get(index), failed, widened)),
  );
  return new Map(cases.flatMap(({ failed }, index) => (results[index] ? [[failed, results[index]]] : [])));
}

/** The draft is usable without repairs, so a model error is ignored. A cancel, deadline or spend limit still throws. */
function noAnswer(error: unknown): string {
  if (error instanceof WikiError && error.code === "model") return "";
  throw error;
}

async function prepareCase(failed: UnitReview, context: VerifyContext): Promise<RepairCase> {
  const notes: string[] = [];
  const excerpts = new Map<string, LineRange[]>();
  const numbered = async (path: string, ranges: LineRange[]): Promise<string> =>
    numberLines((await context.codebase.read(path)) ?? "", ranges);

  let room = MAX_EVIDENCE_LENGTH;
  for (const clue of await gatherClues(failed, context)) {
    const { length } = "note" in clue ? clue.note : await numbered(clue.path, [clue.lines]);
    if (length > room) continue;
    room -= length;
    if ("note" in clue) notes.push(clue.note);
    else addRanges(excerpts, clue.path, [clue.lines]);
  }
  const files = await Promise.all(
    [...excerpts].map(async ([path, ranges]) => renderFile(path, await numbered(path, ranges))),
  );
  const problems = [...failed.problems, ...(failed.missingCitation ? [failed.missingCitation] : [])];
  return { failed, markdown: writeUnit(failed.unit), problems, evidence: [...new Set(notes), ...files], excerpts };
}

async function verifyRepair(
  answer: string | undefined,
  failed: UnitReview,
  context: VerifyContext,
): Promise<RootContent[] | undefined> {
  if (answer === "") return [];
  if (answer === undefined || answer.length > MAX_BLOCK_LENGTH * 2) return undefined;
  const tree = await readInPlaceOf(failed.unit, answer);
  if (tree.children.length === 0 || keepsFalseName(tree, failed)) return undefined;
  const reviews = await review([tree], context);
  return reviews.every(({ problems }) => problems.length === 0) ? tree.children : undefined;
}

/** Reads an answer as the same kind of node as the unit it replaces, whatever bullet or table the model put round it. */
async function readInPlaceOf(node: Unit, answer: string): Promise<Root> {
  const header =
    node.type === "tableRow" ? `${"|a".repeat(node.children.length)}|\n${"|-".repeat(node.children.length)}|\n` : "";
  const { tree } = await readUntrusted(header ? header + answer.split("\n").at(-1) : answer);
  const nodes = tree.children.flatMap((child): RootContent[] => {
    if (child.type === "table") return child.children.slice(1);
    return child.type === "list" ? child.children.flatMap((item) => item.children) : [child];
  });
  return asBody(nodes.filter(({ type }) => type === node.type));
}

/** Dropping the backticks from an invented name would get it past the checks. */
function keepsFalseName(tree: Root, { results }: UnitReview): boolean {
  let prose = "";
  visit(tree, "text", ({ value }) => {
    prose += `${value}\n`;
  });
  const isUnmistakable = ({ kind, text }: Reference): boolean =>
    kind === "path" || kind === "command" || (kind === "identifier" && isSpelledAsCode(text));
  return results.some(
    ({ reference, verdict }) =>
      verdict.kind === "broken" && isUnmistakable(reference) && containsWord(prose, reference.text),
  );
}

/** Clues for the broken references come first, then the lines that the valid ones cite. */
async function gatherClues({ results }: UnitReview, context: VerifyContext): Promise<Clue[]> {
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
