import { ownTurn } from "../../code/pace.ts";
import type { Block } from "../document/blocks.ts";
import { type BotSection, findSection } from "../document/document.ts";
import type { Draft, DraftSection } from "../document/draft.ts";
import { withoutRepeats } from "../document/edit/echoes.ts";
import { appendTop, freshHeading, replaceByRole, rewriteTop } from "../document/edit/frame.ts";
import { freshBlocks, freshSectionMarker } from "../document/edit/fresh.ts";
import { rewriteSection } from "../document/edit/rewrite.ts";
import { insertSection } from "../document/edit/sections.ts";
import { TOP } from "../document/state.ts";
import type { Reason } from "../plan/stale/finding.ts";
import { digestModules } from "../plan/stale/modules.ts";
import { correctionsFor } from "./corrections.ts";
import type { PageEditor } from "./page-editor.ts";

/** The sections to write anew, `TOP` among them for the title and summary, and why. */
export type Rewrites = ReadonlyMap<string, Reason[]>;

/** Writes sections from one new draft, around all that people have written or deleted in them. */
export async function writeSections(sheet: PageEditor, rewrites: Rewrites): Promise<void> {
  const ids = sheet.page.sections.map(({ id }) => id).filter((id) => rewrites.has(id));
  if (ids.length === 0 && !rewrites.has(TOP)) return;
  const draft = await draftSections(sheet, ids);
  if (rewrites.has(TOP)) writeTop(sheet, draft, rewrites.get(TOP) ?? []);
  for (const id of ids) {
    await ownTurn();
    const drafted = draft.sections.find((section) => section.id === id);
    const changed = drafted !== undefined && writeSection(sheet, drafted);
    sheet.rewritten.add(id);
    if (changed) sheet.note(id, rewrites.get(id) ?? []);
  }
  // A section that came back empty is recorded too, or it would be paid for again on every push.
  const page = findSection(sheet.document, TOP)?.state.page;
  if (page) page.sections = [...new Set([...page.sections, ...ids])];
}

/** With no ids, the whole page is drafted, for its title and summary. */
export async function draftSections(sheet: PageEditor, ids: readonly string[]): Promise<Draft> {
  const isWhole = ids.length === 0 || ids.length === sheet.page.sections.length;
  const corrections = await correctionsFor(sheet, ids);
  const { draft, evidence } = await sheet.page.draft({ corrections, sectionIds: isWhole ? undefined : ids });
  sheet.addEvidence(evidence);
  return draft;
}

function writeTop(sheet: PageEditor, draft: Draft, reasons: readonly Reason[]): void {
  const top = findSection(sheet.document, TOP);
  const modules = digestModules(sheet.codebase, sheet.covers);
  if (!top) {
    const state = { ...sheet.freshState(TOP), page: { sections: [], children: [], modules } };
    appendTop(sheet.document, draft, state, sheet.run.model?.name, sheet);
    return;
  }
  const edits = rewriteTop(top, draft, sheet.run.model?.name, sheet);
  sheet.apply(edits);
  const isNewLayout = top.state.page?.modules !== modules;
  if (restamp(sheet, top, edits.length > 0 || isNewLayout)) sheet.note(TOP, reasons);
  if (top.state.page) top.state.page.modules = modules;
}

function writeSection(sheet: PageEditor, drafted: DraftSection): boolean {
  const { document, page } = sheet;
  const heading = freshHeading(drafted.title, 2, sheet);
  const body = draftedBlocks(sheet, drafted);
  const section = findSection(document, drafted.id);
  if (section) {
    const edits = [...replaceByRole(section, heading), ...rewriteSection(section, body, document)];
    sheet.apply(edits);
    return restamp(sheet, section, edits.length > 0);
  }
  const unsaid = withoutRepeats(body, document);
  if (unsaid.length === 0) return false;
  const blocks = [...heading, ...freshSectionMarker(sheet.freshState(drafted.id)), ...unsaid];
  insertSection(
    document,
    drafted.id,
    blocks,
    page.sections.map(({ id }) => id),
  );
  return true;
}

export function draftedBlocks(sheet: PageEditor, drafted: DraftSection): Block[] {
  return drafted.blocks.flatMap((markdown) => freshBlocks(markdown, sheet));
}

/** A section whose text and settings came out the same keeps its marker, so that nothing is proposed for it. */
function restamp(sheet: PageEditor, { state }: BotSection, isEdited: boolean): boolean {
  const { commit, writer, steering } = sheet.freshState(state.id);
  if (!isEdited && state.writer === writer && state.steering === steering) return false;
  Object.assign(state, { commit, writer, steering });
  return true;
}
