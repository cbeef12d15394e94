import { findSection } from "../../wiki/page/document.ts";
import { TOP } from "../../wiki/page/state.ts";
import type { PageResult } from "../report.ts";
import type { Page, Run } from "../run.ts";
import { type Broken, brokenReferences, pointOut } from "./broken.ts";
import { contentsChange, type Derived, derivedChanges } from "./derived.ts";
import { revise } from "./revise.ts";
import { askedRewrites, unconfiguredSections } from "./rewrites.ts";
import { Sheet } from "./sheet.ts";
import { type Staleness, survey } from "./survey.ts";
import { update, withdraw } from "./update.ts";
import { writeSections } from "./write.ts";

/** Creates, updates, regenerates or revises one page, as `run.task` says. */
export async function refreshPage(page: Page, run: Run): Promise<PageResult> {
  const sheet = new Sheet(page, run);
  const { task } = run;
  const rewrites = askedRewrites(sheet);
  if (!rewrites && task.kind === "update") return updatePage(sheet);

  const broken = await brokenReferences(sheet);
  if (task.kind === "regenerate" && task.section === undefined) withdraw(sheet, unconfiguredSections(sheet));
  if (rewrites) await writeSections(sheet, rewrites);
  else if (task.kind === "revise") await revise(sheet, task);
  const rewritten = new Set(rewrites?.keys());
  applyDerived(sheet, await derivedChanges(sheet, await page.computed(), { rewritten, newModules: [] }), rewritten);
  return finish(sheet, { broken, left: [], hasNewSections: rewritten.size > 0 });
}

async function updatePage(sheet: Sheet): Promise<PageResult> {
  const found = await survey(sheet);
  const { broken, newModules } = found;
  const { rewritten, left, isDeclined } = await update(sheet, found);
  if (isDeclined) return { ...(await account(sheet, broken, left)), content: undefined };
  // Edits move the blocks that derived changes are anchored to, and the commit they are judged from.
  const circumstances = {
    rewritten: new Set([...rewritten, ...found.derived.map(({ sectionId }) => sectionId)]),
    newModules,
  };
  const isEdited = sheet.hasNotes;
  for (const { sectionId, reason } of found.derived) sheet.note(sectionId, [reason]);
  const derived = isEdited ? await derivedChanges(sheet, await sheet.page.computed(), circumstances) : found.derived;
  applyDerived(sheet, derived, circumstances.rewritten);
  return finish(sheet, { broken, left, hasNewSections: rewritten.length > 0 });
}

/** `explained` are the sections that may have a row in the report already. */
function applyDerived(sheet: Sheet, changes: readonly Derived[], explained: ReadonlySet<string>): void {
  for (const { sectionId, reason } of changes) {
    if (!explained.has(sectionId) || !sheet.hasNotes) sheet.note(sectionId, [reason]);
  }
  sheet.apply(changes.flatMap(({ edits }) => edits));
}

async function finish(
  sheet: Sheet,
  work: { broken: Broken[]; left: Staleness[]; hasNewSections: boolean },
): Promise<PageResult> {
  if (sheet.hasNotes) {
    sheet.apply(contentsChange(sheet, work.hasNewSections)?.edits ?? []);
    const state = findSection(sheet.document, TOP)?.state.page;
    if (state && sheet.page.children) state.children = [...sheet.page.children];
  }
  const text = sheet.render();
  return { ...(await account(sheet, work.broken, work.left)), content: text === sheet.original ? undefined : text };
}

async function account(sheet: Sheet, broken: Broken[], left: Staleness[]): Promise<Omit<PageResult, "content">> {
  return {
    changes: await sheet.changes(),
    evidence: sheet.evidence,
    pointedOut: pointOut(sheet, broken),
    leftStale: await sheet.explain(left.map(({ sectionId, reason }) => ({ section: sheet.nameOf(sectionId), reason }))),
  };
}
