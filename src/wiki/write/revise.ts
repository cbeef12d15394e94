import type { LineRange } from "../../code/codebase.ts";
import { redactSecrets } from "../../code/secrets/redact.ts";
import { WikiError } from "../../errors.ts";
import { readInstructions } from "../../model/prompts/edit-answer.ts";
import { readDecline, reviseRequest } from "../../model/prompts/revise.ts";
import { Reader } from "../../model/tools/reader.ts";
import { clip, onOneLine } from "../../text.ts";
import type { Block } from "../document/blocks.ts";
import { correctionsOf, sectionOf, sectionsOf, stateOf } from "../document/document.ts";
import type { Edit } from "../document/edit/apply.ts";
import { createCorrectionMarker } from "../document/edit/create.ts";
import { isProse, ROLES, TOP } from "../document/state.ts";
import type { Traces } from "../plan/stale/index.ts";
import type { Task } from "../run.ts";
import { withoutAsides } from "../safety/asides.ts";
import { verifyEdits } from "./edit/answer.ts";
import { showCode } from "./edit/code-shown.ts";
import { type EditRequest, showBlocks } from "./edit/request.ts";
import type { PageEditor } from "./page-editor.ts";
import { QUESTION_READING, withReading } from "./reading.ts";

type ReviseTask = Extract<Task, { kind: "revise" }>;

const MAX_CORRECTION_CHARACTERS = 500;
const MAX_CORRECTIONS = 30;

/** Makes the edit that a maintainer asked for, and records it in the page so that later runs keep to it. */
export async function revise(editor: PageEditor, task: ReviseTask, traces: Traces): Promise<void> {
  const { model } = editor.run;
  if (!model) throw refusal("Revising needs a model, and none is set.", "Edit the page yourself: your words are kept.");
  const instruction = onOneLine(await redactSecrets(task.instruction));
  const asked = await requestForRevision(editor, { ...task, instruction }, traces);
  editor.step("model");
  const answer = await model.complete(asked.request);
  const judgement = await verifyEdits(editor, readInstructions(withoutAsides(answer)), asked, ROLES.revised);
  const edits = judgement.edits.filter(
    ({ kind, target, fresh }) => kind !== "replace" || fresh.length !== 1 || fresh[0]?.hash !== target.hash,
  );
  if (edits.length === 0) throw nothingRevised(readDecline(answer), judgement.hasFailures);

  const titles = new Set(edits.map((edit) => recordEdit(editor, edit, instruction)));
  editor.apply(edits);
  const place = task.target ? `In ${[...titles].join(", ")}: ` : "";
  recordCorrection(editor, `${place}${instruction}`);
}

async function requestForRevision(
  editor: PageEditor,
  { instruction, target }: ReviseTask,
  traces: Traces,
): Promise<EditRequest> {
  const { document, codebase, run } = editor;
  const candidates = target ? blocksAt(editor, target.lines) : document.blocks;
  const numbered = candidates.filter(({ entry }) => isProse(entry));
  if (numbered.length === 0) {
    throw refusal(
      `${target ? "Those lines hold" : `${editor.spec.path} holds`} no generated prose, and what people wrote is never rewritten.`,
      "Edit the text directly, or ask about a generated paragraph.",
    );
  }
  const cited = target ? numbered.flatMap((block) => traces.get(block) ?? []) : [];
  const touched = sectionsOf(document).filter(({ blocks }) => blocks.some((block) => numbered.includes(block)));
  const request = reviseRequest({
    config: run.config,
    sections: await showBlocks(editor, { numbered, traces }, (block) =>
      touched.some(({ blocks }) => blocks.includes(block)),
    ),
    instruction,
    isTargeted: target !== undefined,
    code: (await showCode(cited, codebase)).text,
    corrections: correctionsOf(document),
  });
  return {
    request: withReading(request, new Reader(codebase), QUESTION_READING, editor.reporting),
    numbered,
    traces,
    shown: undefined,
  };
}

/** A comment on a heading or a marker is about its section; one on a blank line, about the block above. */
function blocksAt({ document, original }: PageEditor, { start, end }: LineRange): Block[] {
  const lines = original.split("\n");
  const offsetOf = (line: number): number => lines.slice(0, line).join("\n").length - document.prefix.length;
  const [from, to] = [offsetOf(start), offsetOf(end)];
  const begun = document.blocks.filter(({ origin }) => origin !== undefined && origin.offset <= to);
  const first = begun.findLastIndex(({ origin }) => origin !== undefined && origin.offset <= from);
  const blocks = begun.slice(Math.max(0, first));
  const isFrame = blocks.every((block) => block.node.type === "heading" || block.marker);
  if (!isFrame) return blocks;
  return sectionsOf(document).flatMap((section) =>
    section.blocks.some((block) => blocks.includes(block)) ? section.blocks : [],
  );
}

/** The old wording is recorded as if a person had deleted it, so that no regeneration brings it back. */
function recordEdit(editor: PageEditor, edit: Edit, instruction: string): string {
  const { kind, target, fresh } = edit;
  const section = sectionOf(editor.document, target);
  if (kind === "replace" && target.entry && target.entry.role !== ROLES.summary)
    section?.state.removed.push(target.entry);
  for (const { entry } of fresh) if (entry) entry.role = ROLES.revised;
  editor.recordChange(section?.state.id ?? TOP, [{ text: `Revised on request: ${clip(instruction, 200)}` }], [edit]);
  return editor.titleOf(section?.state.id ?? TOP);
}

function recordCorrection(editor: PageEditor, instruction: string): void {
  const text = [...instruction].slice(0, MAX_CORRECTION_CHARACTERS).join("").trim();
  const { blocks } = editor.document;
  const earlier = blocks.filter(({ marker }) => marker?.kind === "correction");
  const target = earlier.at(-1) ?? blocks.find(stateOf);
  if (!target || correctionsOf(editor.document).includes(text)) return;
  const expired = earlier.slice(0, Math.max(0, earlier.length + 1 - MAX_CORRECTIONS));
  editor.apply([
    { kind: "insert-after", target, fresh: createCorrectionMarker(text) },
    ...expired.map((old): Edit => ({ kind: "replace", target: old, fresh: [] })),
  ]);
}

function refusal(problem: string, advice: string): WikiError {
  return new WikiError("wiki-state", { problem, advice });
}

function nothingRevised(decline: string | undefined, hasFailures: boolean): WikiError {
  const why = hasFailures ? "the model's edit failed verification." : (decline ?? "the model proposed no edit.");
  return new WikiError("unusable-draft", {
    problem: `Nothing was changed: ${why}`,
    advice: "Say more exactly what should change, or edit the page yourself: your words are kept.",
  });
}
