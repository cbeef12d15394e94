import { ownTurn } from "../../code/pace.ts";
import { WikiError } from "../../errors.ts";
import { findSection } from "../document/document.ts";
import type { Edit } from "../document/edit/apply.ts";
import { ROLES, TOP } from "../document/state.ts";
import { pointOut } from "../plan/broken.ts";
import { computedChanges, contentsChanges } from "../plan/computed-changes.ts";
import { blockOf, itemsOf, outstanding, type StaleItem } from "../plan/page-plan.ts";
import type { Rewrites } from "../plan/rewrites.ts";
import { areDeclined, type PageWork } from "../plan/work.ts";
import type { PageResult } from "../report.ts";
import type { Run } from "../run.ts";
import { rememberOpenings } from "./corrections.ts";
import { currentLinks, recordVerdicts } from "./edit/record.ts";
import { applyResolution } from "./edit/resolve.ts";
import { resolveAfterPreviews } from "./known-edits.ts";
import { PageEditor } from "./page-editor.ts";
import type { PageWriter } from "./page-writer.ts";
import { revise } from "./revise.ts";
import { removeSections, writeSections } from "./sections.ts";
import { recordTopics } from "./topics.ts";

/** Writes, updates or revises one page. */
export async function updatePage(work: PageWork, writer: PageWriter, run: Run): Promise<PageResult> {
  const { page, items, broken, traces } = work.plan;
  const editor = new PageEditor(page, run, writer);

  let leftStale: StaleItem[] = [];
  if (work.kind === "update") leftStale = await fixStaleItems(editor, work);
  if (work.kind === "revise") await revise(editor, work.task, traces);
  if (work.kind === "write") {
    if (work.isWhole) removeSections(editor, items);
    await writeSections(editor, work.rewrites);
  }

  // New text may need a diagram, a list of pages or a table of contents that the plan could not yet place.
  const { rewritten } = editor;
  if (work.kind === "write" || work.kind === "revise" || rewritten.size > 0) {
    recompute(editor, await computedChanges(editor, { rewritten }));
  }
  if (work.kind === "update") await recordVerdicts(editor, work.plan, leftStale);
  if (work.kind === "write")
    await recordVerdicts(
      editor,
      work.plan,
      items.filter((item) => !isRewritten(item, work.rewrites)),
    );
  if (editor.isChanged) editor.apply(editsOf(contentsChanges(editor, rewritten.size > 0)));
  recordChildren(editor);
  recordTopics(editor);

  await ownTurn();
  const text = editor.render();
  if (text !== editor.original && run.model) await rememberOpenings(editor);
  const unfixed = leftStale.flatMap(({ sectionId, reasons }) =>
    reasons.map((reason) => ({ section: editor.titleOf(sectionId), reason })),
  );
  return {
    path: page.spec.path,
    content: text === editor.original ? undefined : text,
    changes: await editor.changes(),
    evidence: editor.evidence,
    pointedOut: pointOut(editor, broken),
    leftStale: await editor.explain(unfixed),
  };
}

/** Makes the smallest change that fixes the plan's items. Returns those that it had to leave. */
async function fixStaleItems(editor: PageEditor, work: Extract<PageWork, { kind: "update" }>): Promise<StaleItem[]> {
  const { plan, rewrites, findings } = work;
  const { edits, stillTrue, unresolved } = await resolveAfterPreviews(editor, findings, plan.traces);
  const items = outstanding(
    plan.items.filter((item) => item.kind !== "ask-model" || !stillTrue.includes(item.finding)),
  );
  // The model may have dismissed the only finding that a closed pull request had not proposed already.
  if (areDeclined(items, editor.run.task)) return [];

  const failed = itemsOf("ask-model", items).filter(({ finding }) => unresolved.includes(finding));
  const left = [...work.leftStale, ...failed];
  const linkFixes = itemsOf("fix-links", items)
    .filter((item) => !isRewritten(item, rewrites))
    .map(async ({ fix }) => ({ ...fix, text: (await currentLinks(fix.block, plan, editor)) ?? fix.text }));
  recompute(editor, items);
  refreshLinks(editor, items);
  applyResolution(editor, edits, await Promise.all(linkFixes));
  removeSections(editor, items);
  await writeSections(editor, rewrites);

  // In a deep wiki, one page's failure must not hold up the others.
  if (failed.length > 0 && !editor.isChanged && editor.wikiPaths.length === 1 && editor.run.model) {
    throw new WikiError("unusable-draft", {
      problem: `${editor.spec.path} is stale, but the model gave no edit that passed verification. The page was left as it is.`,
      advice: "Run the update again. If it keeps failing, rewrite the page with /wiki regenerate, or generate --full.",
    });
  }
  return left;
}

/** A rewrite keeps revised blocks as they are. */
function isRewritten(item: StaleItem, rewrites: Rewrites): boolean {
  return rewrites.has(item.sectionId) && blockOf(item)?.entry?.role !== ROLES.revised;
}

/** Gives the page a reason to change; `recordVerdicts` then moves the links. */
function refreshLinks(editor: PageEditor, items: readonly StaleItem[]): void {
  const top = findSection(editor.document, TOP)?.state;
  for (const { sectionId, reasons } of itemsOf("refresh-links", items)) {
    editor.recordChange(sectionId, reasons);
    if (top && editor.wikiPaths.length > 1) top.relinked = editor.codebase.commit;
  }
}

function recompute(editor: PageEditor, items: readonly StaleItem[]): void {
  for (const { sectionId, reasons, edits } of itemsOf("recompute", items)) {
    const isExplained = editor.rewritten.has(sectionId) && editor.isSectionChanged(sectionId);
    if (!isExplained) editor.recordChange(sectionId, reasons, edits);
  }
  editor.apply(editsOf(items));
}

function editsOf(items: readonly StaleItem[]): Edit[] {
  return itemsOf("recompute", items).flatMap(({ edits }) => edits);
}

/** The front page's marker lists the deep pages. A new one is added at once; an old one goes with the next change. */
function recordChildren({ document, spec, layout, isChanged }: PageEditor): void {
  const state = findSection(document, TOP)?.state.page;
  if (!state || !spec.isFront) return;
  if (isChanged || layout.children.some((name) => !state.children.includes(name)))
    state.children = [...layout.children];
}
