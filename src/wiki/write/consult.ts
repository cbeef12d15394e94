import { WikiError } from "../../errors.ts";
import type { Model } from "../../model/model.ts";
import { type Instruction, readInstructions, saysStillTrue } from "../../model/prompts/edit-answer.ts";
import type { Finding } from "../plan/stale/finding.ts";
import type { Staleness } from "../plan/stale/index.ts";
import { currentDraft } from "../plan/stale/link-fixes.ts";
import { verifyDraft } from "../verify/index.ts";
import { judgeByDraft } from "./from-draft.ts";
import { type Judgement, judge } from "./instructions.ts";
import type { PageEditor } from "./page-editor.ts";
import { type EditRequest, updateQuestion } from "./question.ts";

/** Asks the model what the findings mean for the page. Undefined when its answer is of no use. */
export async function consult(
  sheet: PageEditor,
  model: Model,
  findings: readonly Finding[],
  traces: Staleness["traces"],
): Promise<Judgement | undefined> {
  const question = await updateQuestion(sheet, findings, traces);
  sheet.step("model");
  const answer = await model.complete(question.request);
  const given = saysStillTrue(answer) ? keepAll(question) : readInstructions(answer);
  const instructions = given.filter(({ block }) => question.numbered[block - 1] !== undefined);
  if (instructions.length === 0 && !saysStillTrue(answer)) return judgeWholePage(sheet, answer, findings);
  return judge(
    sheet,
    instructions.map((instruction) => challenged(instruction, question, findings, sheet)),
    question,
  );
}

function keepAll({ numbered }: EditRequest): Instruction[] {
  return numbered.map((_, index) => ({ action: "keep", block: index + 1, markdown: "" }));
}

/** The model's word does not make a broken reference whole: such a block goes through verification as it is. */
function challenged(
  instruction: Instruction,
  { numbered, traces }: EditRequest,
  findings: readonly Finding[],
  sheet: PageEditor,
): Instruction {
  const block = numbered[instruction.block - 1];
  const isBroken = findings.some((finding) => finding.broken && finding.block === block);
  if (instruction.action !== "keep" || !block || !isBroken) return instruction;
  return { ...instruction, action: "replace", markdown: currentDraft(block, traces.get(block) ?? [], sheet.location) };
}

/** A model may send the page back whole instead of edits. Only its versions of the stale blocks are used. */
async function judgeWholePage(
  sheet: PageEditor,
  answer: string,
  findings: readonly Finding[],
): Promise<Judgement | undefined> {
  if (!/^## /m.test(answer)) return undefined;
  const { run, page } = sheet;
  sheet.step("verify");
  try {
    const { draft, evidence } = await verifyDraft(answer, page, { run, path: page.path, wikiPaths: page.wikiPaths });
    sheet.addEvidence(evidence);
    const judgement = judgeByDraft(sheet, draft, findings);
    // Where it leaves a block out, that may be verification's doing rather than a verdict.
    const isDeletion = ({ kind, fresh }: Judgement["edits"][number]): boolean =>
      kind === "replace" && fresh.length === 0;
    return evidence.removed.length === 0
      ? judgement
      : { ...judgement, edits: judgement.edits.filter((edit) => !isDeletion(edit)), hasFailures: true };
  } catch (error) {
    if (error instanceof WikiError && error.code === "unusable-draft") return undefined;
    throw error;
  }
}
