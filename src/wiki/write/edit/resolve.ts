import { type Block, readBlocks } from "../../document/blocks.ts";
import { botSections, sectionOf } from "../../document/document.ts";
import type { Edit } from "../../document/edit/apply.ts";
import { asBotBlock } from "../../document/edit/create.ts";
import { TOP } from "../../document/state.ts";
import type { Finding } from "../../plan/stale/finding.ts";
import type { LinkFix } from "../../plan/stale/link-fixes.ts";
import { digestModules } from "../../plan/stale/modules.ts";
import type { PageEditor } from "../page-editor.ts";
import { isRestatement, type Judgement } from "./answer.ts";
import { mentions } from "./from-draft.ts";

/** The findings, by what became of them. */
export interface Resolution {
  edits: { edit: Edit; findings: Finding[] }[];
  stillTrue: Finding[];
  unresolved: Finding[];
}

export function matchFindings(editor: PageEditor, findings: readonly Finding[], judgement: Judgement): Resolution {
  const isBroken = (block: Block): boolean => findings.some((finding) => finding.broken && finding.block === block);
  // New line numbers alone are worth a diff only where the old ones are broken.
  const isPointless = (edit: Edit): boolean =>
    isRestatement(edit) && (!isBroken(edit.target) || edit.fresh[0]?.hash === edit.target.hash);
  const kept = new Set([...judgement.kept, ...judgement.edits.filter(isPointless).map(({ target }) => target)]);
  const edits = judgement.edits
    .filter((edit) => !isPointless(edit))
    .map((edit) => ({ edit, findings: causesOf(edit, findings, editor) }));

  const isReplaced = (block: Block): boolean =>
    edits.some(({ edit }) => edit.kind === "replace" && edit.target === block);
  const isAnswered = (finding: Finding): boolean =>
    finding.block ? isReplaced(finding.block) : edits.some((edit) => edit.findings.includes(finding));
  const open = findings.filter((finding) => !isAnswered(finding));
  const isStillTrue = ({ block }: Finding): boolean => (block ? kept.has(block) : !judgement.hasFailures);
  return { edits, stillTrue: open.filter(isStillTrue), unresolved: open.filter((finding) => !isStillTrue(finding)) };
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

/** Applies edits and link fixes. A changed section's marker moves to the head, unless that would hide an unresolved finding. */
export function applyResolution(
  editor: PageEditor,
  { edits, unresolved }: Resolution,
  linkFixes: readonly LinkFix[],
): void {
  const changes = [
    ...edits.map(({ edit, findings }) => ({ edit, reasons: findings })),
    ...linkFixes
      .filter(({ block }) => !edits.some(({ edit }) => edit.kind === "replace" && edit.target === block))
      .map((fix) => ({ edit: linkEdit(fix, editor), reasons: fix.reasons })),
  ];
  const advanced = new Set(edits.flatMap(({ findings }) => findings.map(({ sectionId }) => sectionId)));
  for (const { edit, reasons } of changes) {
    const sectionId = sectionOf(editor.document, edit.target)?.state.id ?? TOP;
    editor.recordChange(sectionId, reasons);
    advanced.add(sectionId);
  }
  editor.apply(changes.map(({ edit }) => edit));
  for (const { state } of botSections(editor.document)) {
    if (!advanced.has(state.id) || unresolved.some(({ sectionId, block }) => !block || sectionId === state.id))
      continue;
    state.commit = editor.codebase.commit;
    if (state.page) state.page.modules = digestModules(editor.codebase, editor.spec.covers);
  }
}

/** The fixed text differs only inside its links, so a formatter's layout of the block is kept. */
function linkEdit({ block, text }: LinkFix, editor: PageEditor): Edit {
  const head = editor.document.blocks.find(({ kind, group }) => kind === "head" && group === block.group);
  const fixed = readBlocks(block.kind === "row" && head ? `${head.text}\n${text}` : text).at(-1) ?? block;
  const group = block.kind === "whole" ? fixed.group : block.group;
  return { kind: "replace", target: block, fresh: [asBotBlock({ ...fixed, group }, editor, block.entry?.role)] };
}
