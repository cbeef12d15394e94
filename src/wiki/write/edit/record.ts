import type { Block } from "../../document/blocks.ts";
import { type BotSection, botSections, sectionOf } from "../../document/document.ts";
import type { Edit } from "../../document/edit/apply.ts";
import { digestCitedFiles } from "../../document/edit/create.ts";
import { decodeUrl, draftUrl } from "../../document/link-target.ts";
import { fitToSite } from "../../document/links.ts";
import { blockOf, itemsOf, type PagePlan, type StaleItem } from "../../plan/page-plan.ts";
import type { Finding } from "../../plan/stale/finding.ts";
import { hasMoved, repoint } from "../../plan/stale/link-fixes.ts";
import { digestModules } from "../../plan/stale/modules.ts";
import { isOutdated, showsOldText, type Trace } from "../../plan/stale/trace.ts";
import { findBroken } from "../../verify/broken.ts";
import type { PageEditor } from "../page-editor.ts";
import { linkEdit } from "./resolve.ts";

/**
 * Writes "still true" into the page, by moving citations and markers to the head, so that no machine asks again. Unless
 * the task says otherwise, that happens only on a page that changes anyway. Nothing moves past what is `left` stale.
 */
export async function recordVerdicts(editor: PageEditor, plan: PagePlan, left: readonly StaleItem[]): Promise<void> {
  const unjudged = itemsOf("ask-model", left).map(({ finding }) => finding);
  const settled = findingsOf(plan).filter((finding) => !unjudged.includes(finding));
  const { task } = editor.run;
  const isAsked = task.kind !== "revise" && task.recordsVerdicts === true;
  if (!editor.isChanged && !(isAsked && settled.length > 0)) return;

  const isOpen = (block: Block): boolean => left.some((item) => blockOf(item) === block);
  const edits: Edit[] = [];
  for (const section of botSections(editor.document)) {
    const { id } = section.state;
    const earlier = edits.length;
    for (const block of section.blocks.filter((each) => plan.traces.has(each) && !isOpen(each))) {
      const text = await currentLinks(block, plan, editor);
      if (text !== undefined) edits.push(linkEdit(block, text, editor));
      // A shallow clone has only this digest to go by.
      else if (isAsked && block.entry) block.entry.files = digestCitedFiles(block, editor);
    }
    const own = settled.filter(({ sectionId }) => sectionId === id);
    const isTouched = own.length > 0 || edits.length > earlier || editor.isSectionChanged(id);
    const isNewLayout =
      section.state.page && section.state.page.modules !== digestModules(editor.codebase, editor.spec.covers);
    // Any section's commit says that the page's additions were judged up to it.
    const isHeldBack =
      section.blocks.some(isOpen) || unjudged.some(({ sectionId, block }) => !block || sectionId === id);
    if ((isTouched || isNewLayout) && !isHeldBack) advance(section, own, editor);
  }
  editor.apply(edits);
}

/** The block's text with its judged and outdated citations at the head. Undefined when that changes nothing. */
export async function currentLinks(block: Block, plan: PagePlan, editor: PageEditor): Promise<string | undefined> {
  const { location, codebase, wikiPaths, document } = editor;
  const state = sectionOf(document, block)?.state;
  const isJudged = findingsOf(plan).some((finding) => finding.block === block && !finding.isRereading);
  const all = plan.traces.get(block) ?? [];
  const due = all.filter((trace) =>
    isJudged ? isOutdated(trace) || trace.revision : showsOldText(trace) && state && editor.watches(state, trace.path),
  );
  // Links from the root become absolute here, once the repository's address is known.
  if (due.length === 0 && fitToSite(block.text, location) === block.text) return undefined;
  const textWith = (traces: readonly Trace[]): string => fitToSite(repoint(block, traces, location), location);
  const traces = all.filter((trace) => due.includes(trace) || hasMoved(trace));
  const broken = await findBroken(textWith(traces), location, codebase, { wikiPaths });
  // The diff may lead to lines that do not hold what the link names. Its file is still right.
  const isAstray = ({ path, lines }: Trace): boolean =>
    broken.some(({ reference }) => reference === decodeUrl(draftUrl({ path, lines })));
  return textWith(traces.map((trace) => (isAstray(trace) ? { ...trace, lines: undefined } : trace)));
}

function findingsOf({ items, verdicts }: PagePlan): Finding[] {
  return [...verdicts, ...itemsOf("ask-model", items).map(({ finding }) => finding)];
}

function advance({ state }: BotSection, settled: readonly Finding[], editor: PageEditor): void {
  const isRead =
    state.writer === "none" || editor.rewritten.has(state.id) || settled.some(({ isRereading }) => isRereading);
  state.read = isRead ? undefined : (state.read ?? state.commit);
  state.commit = editor.codebase.commit;
  if (state.page) state.page.modules = digestModules(editor.codebase, editor.spec.covers);
}
