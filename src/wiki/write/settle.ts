import { type Block, readBlocks } from "../document/blocks.ts";
import { botSections, sectionOf } from "../document/document.ts";
import type { Edit } from "../document/edit/apply.ts";
import { claim } from "../document/edit/fresh.ts";
import { TOP } from "../document/state.ts";
import type { Finding } from "../plan/stale/finding.ts";
import type { LinkFix } from "../plan/stale/link-fixes.ts";
import { digestModules } from "../plan/stale/modules.ts";
import { mentions } from "./from-draft.ts";
import { isRestatement, type Judgement } from "./instructions.ts";
import type { PageEditor } from "./page-editor.ts";

/** The findings, by what became of them. */
export interface Settlement {
  edits: { edit: Edit; findings: Finding[] }[];
  stillTrue: Finding[];
  unsettled: Finding[];
}

export function settle(sheet: PageEditor, findings: readonly Finding[], judgement: Judgement | undefined): Settlement {
  if (!judgement) return { edits: [], stillTrue: [], unsettled: [...findings] };
  const isBroken = (block: Block): boolean => findings.some((finding) => finding.broken && finding.block === block);
  // New line numbers alone are worth a diff only where the old ones are broken.
  const isIdle = (edit: Edit): boolean =>
    isRestatement(edit) && (!isBroken(edit.target) || edit.fresh[0]?.hash === edit.target.hash);
  const kept = new Set([...judgement.kept, ...judgement.edits.filter(isIdle).map(({ target }) => target)]);
  const edits = judgement.edits
    .filter((edit) => !isIdle(edit))
    .map((edit) => ({ edit, findings: causesOf(edit, findings, sheet) }));

  const isReplaced = (block: Block): boolean =>
    edits.some(({ edit }) => edit.kind === "replace" && edit.target === block);
  const isAnswered = (finding: Finding): boolean =>
    finding.block ? isReplaced(finding.block) : edits.some((edit) => edit.findings.includes(finding));
  const open = findings.filter((finding) => !isAnswered(finding));
  const isStillTrue = ({ block }: Finding): boolean => (block ? kept.has(block) : !judgement.hasFailures);
  return { edits, stillTrue: open.filter(isStillTrue), unsettled: open.filter((finding) => !isStillTrue(finding)) };
}

/** The model does not say why it made an edit, so that is told from the block it changed and the names it wrote. */
function causesOf({ kind, target, fresh }: Edit, findings: readonly Finding[], sheet: PageEditor): Finding[] {
  const own = findings.filter(({ block }) => block === target);
  const news = findings.filter(({ block }) => !block);
  const named = news.filter(
    ({ subject }) => subject !== undefined && fresh.some((block) => mentions(block, subject, sheet)),
  );
  if (kind === "replace" && own.length > 0) return [...own, ...named];
  if (named.length > 0) return named;
  const sectionId = sectionOf(sheet.document, target)?.state.id;
  const near = [...own, ...news.filter((finding) => finding.sectionId === sectionId || finding.sectionId === TOP)];
  return near.length > 0 ? near : findings.filter((finding) => finding.sectionId === sectionId);
}

/** Applies edits and mends. A section that changes is, unless it or some news is left unsettled, true as of the head. */
export function carryOut(sheet: PageEditor, { edits, unsettled }: Settlement, mends: readonly LinkFix[]): void {
  const changes = [
    ...edits.map(({ edit, findings }) => ({ edit, reasons: findings })),
    ...mends
      .filter(({ block }) => !edits.some(({ edit }) => edit.kind === "replace" && edit.target === block))
      .map((mend) => ({ edit: mendEdit(mend, sheet), reasons: mend.reasons })),
  ];
  const advanced = new Set(edits.flatMap(({ findings }) => findings.map(({ sectionId }) => sectionId)));
  for (const { edit, reasons } of changes) {
    const sectionId = sectionOf(sheet.document, edit.target)?.state.id ?? TOP;
    sheet.note(sectionId, reasons);
    advanced.add(sectionId);
  }
  sheet.apply(changes.map(({ edit }) => edit));
  for (const { state } of botSections(sheet.document)) {
    if (!advanced.has(state.id) || unsettled.some(({ sectionId, block }) => !block || sectionId === state.id)) continue;
    state.commit = sheet.codebase.commit;
    if (state.page) state.page.modules = digestModules(sheet.codebase, sheet.covers);
  }
}

/** The mended text differs only inside its links, so a formatter's layout of the block is kept. */
function mendEdit({ block, text }: LinkFix, sheet: PageEditor): Edit {
  const head = sheet.document.blocks.find(({ kind, group }) => kind === "head" && group === block.group);
  const mended = readBlocks(block.kind === "row" && head ? `${head.text}\n${text}` : text).at(-1) ?? block;
  const group = block.kind === "whole" ? mended.group : block.group;
  return { kind: "replace", target: block, fresh: [claim({ ...mended, group }, sheet, block.entry?.role)] };
}
