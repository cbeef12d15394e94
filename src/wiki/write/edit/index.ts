import { addRanges } from "../../../code/line-ranges.ts";
import { WikiError } from "../../../errors.ts";
import type { Model } from "../../../model/model.ts";
import { type Instruction, readInstructions, saysStillTrue } from "../../../model/prompts/edit-answer.ts";
import { Reader } from "../../../model/tools/reader.ts";
import { findSection } from "../../document/document.ts";
import type { Finding } from "../../plan/stale/finding.ts";
import type { Traces } from "../../plan/stale/index.ts";
import { currentDraft } from "../../plan/stale/link-fixes.ts";
import { rememberFailure, rememberStillTrue } from "../../plan/verdicts.ts";
import { withoutAsides } from "../../safety/asides.ts";
import { verifyDraft } from "../../verify/index.ts";
import type { PageEditor } from "../page-editor.ts";
import { UPDATE_READING, withReading } from "../reading.ts";
import { draftSections } from "../sections.ts";
import { type Judgement, verifyEdits } from "./answer.ts";
import { judgeByDraft } from "./from-draft.ts";
import { type EditRequest, requestForFindings } from "./request.ts";
import { matchFindings, type Resolution } from "./resolve.ts";

const NO_JUDGEMENT: Judgement = { edits: [], kept: new Set(), hasFailures: true };

/** Decides what the findings mean for the page, by asking the model or from a new structural draft. */
export async function resolveFindings(
  editor: PageEditor,
  findings: readonly Finding[],
  traces: Traces,
): Promise<Resolution> {
  const { model } = editor.run;
  if (findings.length === 0) return { edits: [], stillTrue: [], unresolved: [] };
  const judgement = await (model ? askForEdits(editor, model, findings, traces) : judgeByStructure(editor, findings));
  const resolution = matchFindings(editor, findings, judgement, traces);
  if (model && resolution.unresolved.length === findings.length) await rememberFailure(findings, editor);
  await rememberStillTrue(resolution.stillTrue, editor);
  return resolution;
}

async function judgeByStructure(editor: PageEditor, findings: readonly Finding[]): Promise<Judgement> {
  const draft = await draftSections(editor, []);
  const sections = draft.sections.filter(({ id }) => findSection(editor.document, id)?.state.writer === "none");
  return judgeByDraft(editor, { ...draft, sections }, findings);
}

async function askForEdits(
  editor: PageEditor,
  model: Model,
  findings: readonly Finding[],
  traces: Traces,
): Promise<Judgement> {
  const asked = await requestForFindings(editor, findings, traces);
  editor.step("model");
  const { run, codebase } = editor;
  const reader = new Reader(codebase);
  const request = run.config.investigate
    ? withReading(asked.request, reader, UPDATE_READING, editor.reporting)
    : asked.request;
  const answer = withoutAsides(await model.complete(request));
  for (const [path, ranges] of reader.shown) if (asked.shown) addRanges(asked.shown, path, ranges);
  const given = saysStillTrue(answer) ? keepAll(asked) : readInstructions(answer);
  const instructions = given.filter(({ block }) => asked.numbered[block - 1] !== undefined);
  if (instructions.length === 0 && !saysStillTrue(answer)) return judgeWholePage(editor, answer, findings);
  return verifyEdits(
    editor,
    instructions.map((instruction) => reverifyIfBroken(instruction, asked, findings, editor)),
    asked,
  );
}

function keepAll({ numbered }: EditRequest): Instruction[] {
  return numbered.map((_, index) => ({ action: "keep", block: index + 1, markdown: "" }));
}

/** The model may not keep a block with a broken reference, so the block is sent through verification as if it were new. */
function reverifyIfBroken(
  instruction: Instruction,
  { numbered, traces }: EditRequest,
  findings: readonly Finding[],
  editor: PageEditor,
): Instruction {
  const block = numbered[instruction.block - 1];
  const isBroken = findings.some((finding) => finding.broken && finding.block === block);
  if (instruction.action !== "keep" || !block || !isBroken) return instruction;
  return { ...instruction, action: "replace", markdown: currentDraft(block, traces.get(block) ?? [], editor.location) };
}

/** A model may send the page back whole instead of edits. Only its versions of the stale blocks are used. */
async function judgeWholePage(editor: PageEditor, answer: string, findings: readonly Finding[]): Promise<Judgement> {
  if (!/^## /m.test(answer)) return NO_JUDGEMENT;
  const { run, spec, wikiPaths } = editor;
  editor.step("verify");
  try {
    const { draft, evidence } = await verifyDraft(answer, spec, { run, path: spec.path, wikiPaths });
    editor.addEvidence(evidence);
    const judgement = judgeByDraft(editor, draft, findings);
    // A block may be missing because verification removed it, not because the model meant to delete it.
    const isDeletion = ({ kind, fresh }: Judgement["edits"][number]): boolean =>
      kind === "replace" && fresh.length === 0;
    return evidence.removed.length === 0
      ? judgement
      : { ...judgement, edits: judgement.edits.filter((edit) => !isDeletion(edit)), hasFailures: true };
  } catch (error) {
    if (error instanceof WikiError && error.code === "unusable-draft") return NO_JUDGEMENT;
    throw error;
  }
}
