import { type Block, linksOf, readBlocks } from "../../document/blocks.ts";
import { sectionOf } from "../../document/document.ts";
import type { Edit } from "../../document/edit/apply.ts";
import { asBotBlock } from "../../document/edit/create.ts";
import { TOP } from "../../document/state.ts";
import type { Finding } from "../../plan/stale/finding.ts";
import type { Traces } from "../../plan/stale/index.ts";
import type { LinkFix } from "../../plan/stale/link-fixes.ts";
import type { PageEditor } from "../page-editor.ts";
import { isRestatement, type Judgement } from "./answer.ts";
import { mentions } from "./from-draft.ts";

/** The findings, by what became of them. */
export interface Resolution {
  /** `isExtension`: the edit says more, but nothing in its block was false. */
  edits: { edit: Edit; findings: Finding[]; isExtension: boolean }[];
  stillTrue: Finding[];
  unresolved: Finding[];
}

export function matchFindings(
  editor: PageEditor,
  findings: readonly Finding[],
  judgement: Judgement,
  traces: Traces,
): Resolution {
  const isBroken = (block: Block): boolean => findings.some((finding) => finding.broken && finding.block === block);
  // New line numbers alone are worth a diff only where the old ones are broken, or only the model could find them.
  const isPointless = (edit: Edit): boolean =>
    isRestatement(edit) &&
    !findsLostCode(edit, traces, editor) &&
    (!isBroken(edit.target) || edit.fresh[0]?.hash === edit.target.hash);
  const isExtension = ({ target }: Edit): boolean => judgement.extended?.has(target) === true && !isBroken(target);
  const kept = new Set([...judgement.kept, ...judgement.edits.filter(isPointless).map(({ target }) => target)]);
  const edits = judgement.edits
    .filter((edit) => !isPointless(edit))
    .map((edit) => ({ edit, findings: causesOf(edit, findings, editor), isExtension: isExtension(edit) }));

  const isReplaced = (block: Block): boolean =>
    edits.some(({ edit }) => edit.kind === "replace" && edit.target === block);
  const isAnswered = (finding: Finding): boolean =>
    finding.block ? isReplaced(finding.block) : edits.some((edit) => edit.findings.includes(finding));
  const open = findings.filter((finding) => !isAnswered(finding));
  const isStillTrue = ({ block }: Finding): boolean => (block ? kept.has(block) : !judgement.hasFailures);
  return { edits, stillTrue: open.filter(isStillTrue), unresolved: open.filter((finding) => !isStillTrue(finding)) };
}

function findsLostCode({ target, fresh }: Edit, traces: Traces, { location }: PageEditor): boolean {
  const links = fresh.flatMap((block) => linksOf(block, location));
  return (traces.get(target) ?? []).some(
    ({ fate, link }, index) => fate === "deleted" && links[index]?.lines?.start !== link.lines?.start,
  );
}

/** The model does not say why it made an edit, so that is told from the block it changed and the names it wrote. */
function causesOf({ kind, target, fresh }: Edit, findings: readonly Finding[], editor: PageEditor): Finding[] {
  const own = findings.filter(({ block }) => block === target);
  const additions = findings.filter(({ block }) => !block);
  const named = additions.filter(
    ({ subject }) => subject !== undefined && fresh.some((block) => mentions(block, subject, editor)),
  );
  if (kind === "replace" && own.length > 0) return [...own, ...named];
  if (named.length > 0) return named;
  const sectionId = sectionOf(editor.document, target)?.state.id;
  const near = [...own, ...additions.filter((finding) => finding.sectionId === sectionId || finding.sectionId === TOP)];
  return near.length > 0 ? near : findings.filter((finding) => finding.sectionId === sectionId);
}

/** Applies the edits, and the link fixes of the blocks that they leave. */
export function applyResolution(editor: PageEditor, edits: Resolution["edits"], linkFixes: readonly LinkFix[]): void {
  const changes = [
    ...edits.map(({ edit, findings }) => ({ edit, reasons: findings })),
    ...linkFixes
      .filter(({ block }) => !edits.some(({ edit }) => edit.kind === "replace" && edit.target === block))
      .map(({ block, text, reasons }) => ({ edit: linkEdit(block, text, editor), reasons })),
  ];
  for (const { edit, reasons } of changes) {
    editor.recordChange(sectionOf(editor.document, edit.target)?.state.id ?? TOP, reasons, [edit]);
  }
  editor.apply(changes.map(({ edit }) => edit));
}

/** The fixed text differs only inside its links, so a formatter's layout of the block is kept. */
export function linkEdit(block: Block, text: string, editor: PageEditor): Edit {
  const head = editor.document.blocks.find(({ kind, group }) => kind === "head" && group === block.group);
  const fixed = readBlocks(block.kind === "row" && head ? `${head.text}\n${text}` : text).at(-1) ?? block;
  const group = block.kind === "whole" ? fixed.group : block.group;
  return { kind: "replace", target: block, fresh: [asBotBlock({ ...fixed, group }, editor, block.entry?.role)] };
}
