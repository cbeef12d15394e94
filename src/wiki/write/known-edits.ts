// A "still true" is remembered as a verdict. These are the other answers: an edit that the model gave while a change was
// under review is used again at the next push and after the merge, though lines have moved and other blocks are asked about.
import { z } from "zod";
import type { Instruction } from "../../model/prompts/edit-answer.ts";
import { type Block, linksOf, readBlocks } from "../document/blocks.ts";
import type { Edit } from "../document/edit/apply.ts";
import { type Finding, fingerprint } from "../plan/stale/finding.ts";
import type { Traces } from "../plan/stale/index.ts";
import { currentDraft } from "../plan/stale/link-fixes.ts";
import { type Trace, traceLink } from "../plan/stale/trace.ts";
import { verifyEdits } from "./edit/answer.ts";
import { resolveFindings } from "./edit/index.ts";
import { matchFindings, type Resolution } from "./edit/resolve.ts";
import { PageEditor } from "./page-editor.ts";

const answerSchema = z.object({
  commit: z.string(),
  isPreview: z.boolean(),
  isExtension: z.boolean().optional(),
  /** Empty when the model gave nothing usable. */
  edits: z.array(z.object({ kind: z.enum(["replace", "insert-after"]), text: z.string() })),
});

/** Settles the findings that a preview has had answered, or with `isPreview` that anyone has. `rest` are the others. */
export async function recallEdits(
  editor: PageEditor,
  findings: readonly Finding[],
  traces: Traces,
  { isPreview }: { isPreview: boolean },
): Promise<{ known: Resolution; rest: Finding[] }> {
  const resolutions: Resolution[] = [];
  const settled = new Set<Finding>();
  for (const [block, own] of byBlock(findings)) {
    const stored = await editor.wiki.cache.get(keyOf(own, editor));
    const answer = stored === undefined ? undefined : answerSchema.safeParse(JSON.parse(stored)).data;
    // An update tries again where a preview failed, since the page must be mended.
    if (!answer || (!isPreview && (!answer.isPreview || answer.edits.length === 0))) continue;
    const resolution = await reapply(answer, block, own, traces, editor);
    if (!resolution) continue;
    resolutions.push(resolution);
    for (const finding of own) settled.add(finding);
  }
  return { known: joinResolutions(resolutions), rest: findings.filter((finding) => !settled.has(finding)) };
}

/** As `resolveFindings`, and remembers the model's edits. */
export async function askAndRemember(
  editor: PageEditor,
  findings: readonly Finding[],
  traces: Traces,
  { isPreview }: { isPreview: boolean },
): Promise<Resolution> {
  const resolution = await resolveFindings(editor, findings, traces);
  for (const [block, own] of byBlock(findings)) {
    if (own.every((finding) => resolution.stillTrue.includes(finding))) continue;
    const edits = resolution.edits.filter(({ edit }) => edit.target === block);
    const replacement = edits.find(({ edit }) => edit.kind === "replace");
    if (!replacement && !isPreview) continue;
    const texts = replacement ? edits.map(({ edit }) => ({ kind: edit.kind, text: textOf(edit) })) : [];
    const answer = { commit: editor.codebase.commit, isPreview, isExtension: replacement?.isExtension, edits: texts };
    await editor.wiki.cache.set(keyOf(own, editor), JSON.stringify(answer));
  }
  return resolution;
}

/** For an update: the model is asked only what no preview has asked. */
export async function resolveAfterPreviews(
  editor: PageEditor,
  findings: readonly Finding[],
  traces: Traces,
): Promise<Resolution> {
  if (!editor.run.model) return resolveFindings(editor, findings, traces);
  const { known, rest } = await recallEdits(editor, findings, traces, { isPreview: false });
  const fresh = await askAndRemember(editor, rest, traces, { isPreview: false });
  // To make an addition, the model may have replaced a block whose doubts it was not shown.
  const isClash = fresh.edits.some(
    ({ edit }) => edit.kind === "replace" && known.edits.some((other) => other.edit.target === edit.target),
  );
  return isClash ? askAndRemember(editor, findings, traces, { isPreview: false }) : joinResolutions([known, fresh]);
}

function joinResolutions(all: readonly Resolution[]): Resolution {
  return {
    edits: all.flatMap(({ edits }) => edits),
    stillTrue: all.flatMap(({ stillTrue }) => stillTrue),
    unresolved: all.flatMap(({ unresolved }) => unresolved),
  };
}

/** An edit answers all of a block's doubts together. A mere rereading is no question of its own. */
function byBlock(findings: readonly Finding[]): [Block, Finding[]][] {
  const doubted = new Set(findings.flatMap(({ block, isRereading }) => (block && !isRereading ? [block] : [])));
  return [...doubted].map((block) => [block, findings.filter((finding) => finding.block === block)]);
}

function keyOf(own: readonly Finding[], { spec, steering }: PageEditor): string {
  const questions = own.filter(({ isRereading }) => !isRereading).map(({ question }) => question);
  // An edit's relative links hold only at this path.
  return `edit:1:${spec.path}:${fingerprint(steering, ...questions.sort())}`;
}

function textOf({ fresh }: Edit): string {
  const isJoined = (block: Block, index: number): boolean =>
    block.kind !== "whole" && fresh[index - 1]?.group === block.group;
  return fresh.map((block, index) => (index === 0 ? "" : isJoined(block, index) ? "\n" : "\n\n") + block.text).join("");
}

/** The stored edits, verified again at this commit. Undefined when code that they cite has changed since. */
async function reapply(
  { commit, edits, isExtension }: z.infer<typeof answerSchema>,
  block: Block,
  own: Finding[],
  traces: Traces,
  editor: PageEditor,
): Promise<Resolution | undefined> {
  if (edits.length === 0) return { edits: [], stillTrue: [], unresolved: own };
  const instructions: Instruction[] = [];
  for (const { kind, text } of edits) {
    const followed: Trace[] = [];
    for (const link of readBlocks(text).flatMap((each) => linksOf(each, editor.location))) {
      const past = await editor.history(link.commit ?? commit);
      const trace = past && (await traceLink(link, past));
      if (trace?.fate !== "same") return undefined;
      followed.push(trace);
    }
    const action = kind === "insert-after" ? "insert" : text === "" ? "delete" : "replace";
    const markdown = text && currentDraft({ ...block, text }, followed, editor.location);
    instructions.push({ action, block: 1, markdown, isExtension });
  }

  // Without a model, so that no repair is paid for.
  const verifier = new PageEditor(editor, { ...editor.run, model: undefined }, editor.writer);
  const request = { system: "", prompt: "", maxTokens: 0 };
  const judgement = await verifyEdits(verifier, instructions, { request, numbered: [block], traces, shown: undefined });
  if (judgement.hasFailures || verifier.evidence.removed.length > 0) return undefined;
  const resolution = matchFindings(editor, own, judgement, traces);
  if (resolution.unresolved.length > 0) return undefined;
  editor.addEvidence(verifier.evidence);
  return resolution;
}
