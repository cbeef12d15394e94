import type { Root, RootContent } from "mdast";
import { visit } from "unist-util-visit";
import type { LineRange } from "../../code/codebase.ts";
import { addRanges } from "../../code/line-ranges.ts";
import { numberLines, renderFile } from "../../code/snapshot/render.ts";
import { WikiError } from "../../errors.ts";
import { type FailingBlock, readRepairs, repairRequest } from "../../model/prompts/repair.ts";
import type { Run } from "../run.ts";
import { withoutAsides } from "../safety/asides.ts";
import { readUntrusted } from "../safety/untrusted.ts";
import { gatherClues } from "./clues.ts";
import { isSpelledAsCode } from "./code-span.ts";
import type { VerifyContext } from "./context.ts";
import { asBody } from "./page-parts.ts";
import type { Reference } from "./references.ts";
import { review, type UnitReview } from "./review.ts";
import { containsWord } from "./source-file.ts";
import { type Unit, writeUnit } from "./units.ts";

const MAX_BLOCKS = 24;
const MAX_BLOCK_LENGTH = 3000;
const MAX_EVIDENCE_LENGTH = 6000;

interface RepairCase extends FailingBlock {
  failed: UnitReview;
  excerpts: Map<string, LineRange[]>;
}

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
