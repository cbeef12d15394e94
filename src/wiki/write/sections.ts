import { ownTurn } from "../../code/pace.ts";
import { type Block, isProtected } from "../document/blocks.ts";
import {
  type BotSection,
  botSections,
  findSection,
  hasPeoplesWords,
  readDocument,
  renderDocument,
} from "../document/document.ts";
import type { Draft, DraftSection } from "../document/draft.ts";
import { applyEdits, type Edit } from "../document/edit/apply.ts";
import { createBlocks, createSectionMarker } from "../document/edit/create.ts";
import { withoutRepeats } from "../document/edit/repeats.ts";
import { rewriteSection } from "../document/edit/rewrite.ts";
import {
  appendTop,
  createHeading,
  insertSection,
  replaceByRole,
  rewriteTop,
  sectionRemoval,
} from "../document/edit/sections.ts";
import { TOP } from "../document/state.ts";
import { isBotPage } from "../document/summary.ts";
import { pathToRecord } from "../plan/move.ts";
import { itemsOf, type StaleItem } from "../plan/page-plan.ts";
import type { Rewrites } from "../plan/rewrites.ts";
import type { Reason } from "../plan/stale/finding.ts";
import { digestModules } from "../plan/stale/modules.ts";
import type { PageResult } from "../report.ts";
import { correctionsFor } from "./corrections.ts";
import type { PageEditor } from "./page-editor.ts";

/** Writes sections from one new draft, around all that people have written or deleted in them. */
export async function writeSections(editor: PageEditor, rewrites: Rewrites): Promise<void> {
  const ids = editor.spec.sections.map(({ id }) => id).filter((id) => rewrites.has(id));
  if (ids.length === 0 && !rewrites.has(TOP)) return;
  const draft = await draftSections(editor, ids);
  if (rewrites.has(TOP)) writeTop(editor, draft, rewrites.get(TOP) ?? []);
  for (const id of ids) {
    await ownTurn();
    const drafted = draft.sections.find((section) => section.id === id);
    if (drafted) writeSection(editor, drafted, rewrites.get(id) ?? []);
    editor.rewritten.add(id);
  }
  // A section that came back empty is recorded too, or it would be paid for again on every push.
  const page = findSection(editor.document, TOP)?.state.page;
  if (page) page.sections = [...new Set([...page.sections, ...ids])];
}

/** With no ids, the whole page is drafted, for its title and summary. */
export async function draftSections(editor: PageEditor, ids: readonly string[]): Promise<Draft> {
  const isWhole = ids.length === 0 || ids.length === editor.spec.sections.length;
  const corrections = await correctionsFor(editor, ids);
  const { draft, evidence } = await editor.writer.draft(editor.spec, {
    corrections,
    sectionIds: isWhole ? undefined : ids,
  });
  editor.addEvidence(evidence);
  return draft;
}

function writeTop(editor: PageEditor, draft: Draft, reasons: readonly Reason[]): void {
  const top = findSection(editor.document, TOP);
  const modules = digestModules(editor.codebase, editor.spec.covers);
  if (!top) {
    const path = editor.spec.isFront ? pathToRecord(editor.spec.path) : undefined;
    const state = { ...editor.freshState(TOP), page: { sections: [], children: [], modules, path } };
    appendTop(editor.document, draft, state, editor.run.model?.name, editor);
    return;
  }
  const edits = rewriteTop(top, draft, editor.run.model?.name, editor);
  editor.apply(edits);
  const isNewLayout = top.state.page?.modules !== modules;
  if (updateMarker(editor, top, edits.length > 0 || isNewLayout)) editor.recordChange(TOP, reasons, edits);
  if (top.state.page) top.state.page.modules = modules;
}

function writeSection(editor: PageEditor, drafted: DraftSection, reasons: readonly Reason[]): void {
  const { document, spec } = editor;
  const heading = createHeading(drafted.title, 2, editor);
  const body = draftedBlocks(editor, drafted);
  const section = findSection(document, drafted.id);
  if (section) {
    const edits = [...replaceByRole(section, heading), ...rewriteSection(section, body, document)];
    editor.apply(edits);
    if (updateMarker(editor, section, edits.length > 0)) editor.recordChange(drafted.id, reasons, edits);
    return;
  }
  const unsaid = withoutRepeats(body, document);
  if (unsaid.length === 0) return;
  const blocks = [...heading, ...createSectionMarker(editor.freshState(drafted.id)), ...unsaid];
  insertSection(
    document,
    drafted.id,
    blocks,
    spec.sections.map(({ id }) => id),
  );
  // On a first page every word is new.
  const edits = heading.map((target): Edit => ({ kind: "insert-after", target, fresh: unsaid }));
  editor.recordChange(drafted.id, reasons, isBotPage(editor.original) ? edits : []);
}

export function draftedBlocks(editor: PageEditor, drafted: DraftSection): Block[] {
  return drafted.blocks.flatMap((markdown) => createBlocks(markdown, editor));
}

/** A section whose text and settings came out the same keeps its marker, so that nothing is proposed for it. */
function updateMarker(editor: PageEditor, { state }: BotSection, isEdited: boolean): boolean {
  const { commit, writer, steering } = editor.freshState(state.id);
  if (!isEdited && state.writer === writer && state.steering === steering) return false;
  Object.assign(state, { commit, read: undefined, writer, steering });
  return true;
}

/** Removes sections that are no longer configured. The marker forgets them, so that they can be configured again. */
export function removeSections(editor: PageEditor, items: readonly StaleItem[]): void {
  for (const { sectionId, reasons } of itemsOf("remove-section", items)) {
    const section = findSection(editor.document, sectionId);
    // What a person asked for with `/wiki revise` stays as their words, and so does the instruction.
    for (const block of section?.blocks.filter(isProtected) ?? []) block.entry = undefined;
    const edits = (section ? sectionRemoval(section) : []).filter(({ target }) => target.marker?.kind !== "correction");
    editor.recordChange(sectionId, reasons, edits);
    const page = findSection(editor.document, TOP)?.state.page;
    if (page) page.sections = page.sections.filter((id) => id !== sectionId);
    editor.apply(edits);
  }
}

/** Deletes a deep page whose subject is gone. If a person wrote in it, only their text stays, and the page is theirs. */
export function retirePage(path: string, pageText: string): PageResult {
  const document = readDocument(pageText);
  const sections = botSections(document);
  const result = { path, evidence: { checked: 0, corrected: 0, removed: [] }, pointedOut: [], leftStale: [] };
  if (sections.length === 0) return { ...result, content: undefined, changes: [] };

  const hasPersonsText = hasPeoplesWords(document);
  const text = `The wiki no longer has a page on this subject${hasPersonsText ? "; only what people wrote in it is kept" : ""}`;
  const changes = [{ page: path, section: sections[0]?.title ?? path, reasons: [{ text, commit: undefined }] }];
  if (!hasPersonsText) return { ...result, content: null, changes };
  // What a person asked for with `/wiki revise` counts as their words too.
  for (const block of document.blocks.filter(isProtected)) block.entry = undefined;
  const title = document.blocks.find(({ node }) => node.type === "heading" && node.depth === 1);
  const edits = sections.flatMap(sectionRemoval).filter(({ target }) => target !== title);
  applyEdits(document, edits);
  return { ...result, content: renderDocument(document), changes };
}
