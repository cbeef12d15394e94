import type { Nodes, Root, RootContent } from "mdast";
import type { Evidence } from "../document/draft.ts";
import type { Run } from "../run.ts";
import type { Context } from "./context.ts";
import { repair } from "./repair.ts";
import { type Review, review, tally } from "./review.ts";
import { commandLines } from "./shell.ts";
import { replaceUnits, unitText } from "./units.ts";

/** Checks, corrects, repairs once and removes, in place, until all that is left in the trees is sound. */
export async function enforceChecks(trees: readonly Root[], run: Run, context: Context): Promise<Evidence> {
  const reviews = await review(trees, context);
  run.signal.throwIfAborted();
  const failing = reviews.filter(({ problems, doubt }) => problems.length > 0 || doubt);
  const repairs = await repair(failing, run, context);

  const evidence = tally(reviews);
  const replacements = new Map<Nodes, RootContent[]>();
  for (const failed of failing) {
    const repaired = repairs.get(failed);
    if (repaired?.length) {
      replacements.set(failed.unit.node, repaired);
      evidence.corrected += brokenCount(failed);
    } else if (repaired || failed.problems.length > 0) {
      const { kept, text } = remove(failed);
      replacements.set(failed.unit.node, kept);
      evidence.removed.push({ text, reason: failed.problems.join("; ") || `${failed.doubt}; the model withdrew it` });
    }
  }
  for (const tree of trees) replaceUnits(tree, replacements);
  return evidence;
}

function brokenCount({ findings, problems }: Review): number {
  const count = findings.filter(({ reference, verdict }) => verdict.kind === "broken" && !reference.isInLink).length;
  return Math.max(count, Math.min(1, problems.length));
}

/** A fence of commands loses only its failing lines. */
function remove({ unit, findings }: Review): { kept: RootContent[]; text: string } {
  const broken = findings.filter(({ verdict }) => verdict.kind === "broken").map(({ reference }) => reference);
  const badLines = broken.flatMap((reference) => (reference.kind === "command" ? [reference.line] : []));
  if (unit.node.type !== "code" || badLines.length === 0 || badLines.length < broken.length)
    return { kept: [], text: unitText(unit) };

  const lines = commandLines(unit.node.value);
  const isComment = (line: string): boolean => line.trimStart().startsWith("#");
  const isBad = (index: number): boolean => badLines.includes(lines[index] ?? "");
  const good = lines.filter((line, index) => !isBad(index) && !(isComment(line) && isBad(index + 1)));
  const hasCommand = good.some((line) => line.trim() !== "" && !isComment(line));
  return {
    kept: hasCommand ? [{ ...unit.node, value: good.join("\n").trim() }] : [],
    text: [...new Set(badLines)].join("\n"),
  };
}
