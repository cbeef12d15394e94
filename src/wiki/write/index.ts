import { ownTurn } from "../../code/pace.ts";
import { findSection } from "../document/document.ts";
import { TOP } from "../document/state.ts";
import { type BrokenBlock, brokenReferences, pointOut } from "../plan/broken.ts";
import { applyDerived, contentsChange, derivedChanges } from "../plan/derived.ts";
import { type StaleItem, survey } from "../plan/page-plan.ts";
import { askedRewrites, unconfiguredSections } from "../plan/rewrites.ts";
import type { PageResult } from "../report.ts";
import type { Page, Run } from "../run.ts";
import { rememberOpenings } from "./corrections.ts";
import { PageEditor } from "./page-editor.ts";
import { revise } from "./revise.ts";
import { writeSections } from "./sections.ts";
import { update } from "./update.ts";
import { withdraw } from "./withdraw.ts";

/** Creates, updates, regenerates or revises one page, as `run.task` says. */
export async function refreshPage(page: Page, run: Run): Promise<PageResult> {
  const sheet = new PageEditor(page, run);
  const broken = await brokenReferences(sheet);
  const left = await carryOutTask(sheet, broken);
  if (sheet.hasNotes) sheet.apply(contentsChange(sheet)?.edits ?? []);
  recordChildren(sheet);

  await ownTurn();
  const text = sheet.render();
  if (text !== sheet.original && run.model) await rememberOpenings(sheet);
  return {
    content: text === sheet.original ? undefined : text,
    changes: await sheet.changes(),
    evidence: sheet.evidence,
    pointedOut: pointOut(sheet, broken),
    leftStale: await sheet.explain(left.map(({ sectionId, reason }) => ({ section: sheet.nameOf(sectionId), reason }))),
  };
}

/** Returns what is known to be stale and was left so. */
async function carryOutTask(sheet: PageEditor, broken: readonly BrokenBlock[]): Promise<StaleItem[]> {
  const { task } = sheet.run;
  const rewrites = askedRewrites(sheet);
  if (!rewrites && task.kind === "update") {
    const left = await update(sheet, await survey(sheet, broken));
    if (sheet.rewritten.size > 0) applyDerived(sheet, await derivedChanges(sheet));
    return left;
  }
  if (task.kind === "regenerate" && task.section === undefined) withdraw(sheet, unconfiguredSections(sheet));
  if (rewrites) await writeSections(sheet, rewrites);
  else if (task.kind === "revise") await revise(sheet, task);
  applyDerived(sheet, await derivedChanges(sheet));
  return [];
}

/** A name that is merely no longer needed waits until the page changes anyway. */
function recordChildren({ document, page, hasNotes }: PageEditor): void {
  const state = findSection(document, TOP)?.state.page;
  if (!state || !page.children) return;
  if (hasNotes || page.children.some((name) => !state.children.includes(name))) state.children = [...page.children];
}
