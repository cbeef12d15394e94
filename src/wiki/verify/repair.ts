import type { Root, RootContent } from "mdast";
import { visit } from "unist-util-visit";
import type { LineRange } from "../../code/codebase.ts";
import { numberLines, renderFile } from "../../code/snapshot/render.ts";
import { WikiError } from "../../errors.ts";
import { type FailingBlock, readRepairs, repairRequest } from "../../model/prompts/repair.ts";
import type { Run } from "../run.ts";
import { readUntrusted } from "../safety/untrusted.ts";
import { gatherClues } from "./clues.ts";
import { isSpelledAsCode } from "./code-span.ts";
import type { Context } from "./context.ts";
import type { Reference } from "./references.ts";
import { type Review, review } from "./review.ts";
import { asBody } from "./shape.ts";
import { type Unit, writeUnit } from "./units.ts";
import { holdsWord } from "./words.ts";

const MAX_BLOCKS = 24;
const MAX_BLOCK_LENGTH = 3000;
const MAX_EVIDENCE_LENGTH = 3000;

interface Case extends FailingBlock {
  failed: Review;
  excerpts: Map<string, LineRange[]>;
}

/** One call to the model. Returns the repairs that pass the checks; an empty one means the model withdrew the block. */
export async function repair(
  failing: readonly Review[],
  run: Run,
  context: Context,
): Promise<Map<Review, RootContent[]>> {
  if (!run.model) return new Map();
  const chosen = failing
    .filter(({ unit }) => writeUnit(unit).length <= MAX_BLOCK_LENGTH)
    .toSorted((left, right) => Number(right.problems.length > 0) - Number(left.problems.length > 0))
    .slice(0, MAX_BLOCKS);
  const cases = await Promise.all(chosen.map((failed) => prepare(failed, context)));
  if (cases.length === 0) return new Map();

  const answers = readRepairs(await run.model.complete(repairRequest(cases, run.config)).catch(noAnswer));
  const widened = { ...context, shown: context.shown && withExcerpts(context.shown, cases) };
  const results = await Promise.all(cases.map(({ failed }, index) => accept(answers.get(index), failed, widened)));
  return new Map(cases.flatMap(({ failed }, index) => (results[index] ? [[failed, results[index]]] : [])));
}

/** The draft is good without its repair. A cancel, a deadline or a spend limit still ends the run. */
function noAnswer(error: unknown): string {
  if (error instanceof WikiError && error.code === "model") return "";
  throw error;
}

async function prepare(failed: Review, context: Context): Promise<Case> {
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
    else excerpts.set(clue.path, [...(excerpts.get(clue.path) ?? []), clue.lines]);
  }
  const files = await Promise.all(
    [...excerpts].map(async ([path, ranges]) => renderFile(path, await numbered(path, ranges))),
  );
  const problems = [...failed.problems, ...(failed.doubt ? [failed.doubt] : [])];
  return { failed, markdown: writeUnit(failed.unit), problems, evidence: [...new Set(notes), ...files], excerpts };
}

function withExcerpts(shown: NonNullable<Context["shown"]>, cases: readonly Case[]): Context["shown"] {
  const widened = new Map(shown);
  for (const [path, ranges] of cases.flatMap(({ excerpts }) => [...excerpts])) {
    widened.set(path, [...(widened.get(path) ?? []), ...ranges]);
  }
  return widened;
}

async function accept(
  answer: string | undefined,
  failed: Review,
  context: Context,
): Promise<RootContent[] | undefined> {
  if (answer === "") return [];
  if (answer === undefined || answer.length > MAX_BLOCK_LENGTH * 2) return undefined;
  const tree = await readInPlaceOf(failed.unit, answer);
  if (tree.children.length === 0 || keepsFalseName(tree, failed)) return undefined;
  const reviews = await review([tree], context);
  return reviews.every(({ problems }) => problems.length === 0) ? tree.children : undefined;
}

/** Reads an answer as the same kind of node as the unit it replaces, whatever bullet or table the model put round it. */
async function readInPlaceOf({ node }: Unit, answer: string): Promise<Root> {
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
function keepsFalseName(tree: Root, { findings }: Review): boolean {
  let prose = "";
  visit(tree, "text", ({ value }) => {
    prose += `${value}\n`;
  });
  const isUnmistakable = ({ kind, text }: Reference): boolean =>
    kind === "path" || kind === "command" || (kind === "identifier" && isSpelledAsCode(text));
  return findings.some(
    ({ reference, verdict }) =>
      verdict.kind === "broken" && isUnmistakable(reference) && holdsWord(prose, reference.text),
  );
}
