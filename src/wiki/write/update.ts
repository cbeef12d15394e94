import { WikiError } from "../../errors.ts";
import { findSection, sectionOf } from "../document/document.ts";
import { ROLES, TOP } from "../document/state.ts";
import { applyDerived } from "../plan/derived.ts";
import { type StaleItem, type Survey, staleness, stalenessOf } from "../plan/page-plan.ts";
import type { Finding } from "../plan/stale/finding.ts";
import { type LinkFix, readyLinkFixes } from "../plan/stale/link-fixes.ts";
import { rememberFailure, rememberStillTrue } from "../plan/verdicts.ts";
import { isAllDeclined, planUpdate } from "../plan/work.ts";
import { consult } from "./consult.ts";
import { judgeByDraft } from "./from-draft.ts";
import type { PageEditor } from "./page-editor.ts";
import { draftSections, type Rewrites, writeSections } from "./sections.ts";
import { carryOut, type Settlement, settle } from "./settle.ts";
import { withdraw } from "./withdraw.ts";

/** Brings the page up to date with the smallest change, and returns what it had to leave stale. */
export async function update(sheet: PageEditor, survey: Survey): Promise<StaleItem[]> {
  if (isAllDeclined(sheet, staleness(sheet, survey))) return [];
  const { rewrites, findings, beyondReach } = planUpdate(sheet, survey);
  const settlement = await answer(sheet, findings, survey);
  await rememberStillTrue(settlement.stillTrue, sheet);
  // What made a closed update worth raising again may just have proved to be nothing.
  const real = survey.findings.filter((finding) => !settlement.stillTrue.includes(finding));
  if (isAllDeclined(sheet, staleness(sheet, { ...survey, findings: real }))) return [];

  const unreached = real.filter((finding) => beyondReach.some(({ reason }) => reason === finding));
  const mends = readyLinkFixes(survey.linkFixes, real).filter((mend) => outlasts(mend, rewrites, sheet));
  applyDerived(sheet, survey.derived);
  carryOut(sheet, { ...settlement, unsettled: [...settlement.unsettled, ...unreached] }, mends);
  withdraw(sheet, survey.withdrawn);
  await writeSections(sheet, rewrites);

  // In a deep wiki, one page's trouble must not hold up the others.
  const isOnlyPage = (sheet.page.wikiPaths?.length ?? 1) === 1;
  if (settlement.unsettled.length > 0 && !sheet.hasNotes && isOnlyPage && sheet.run.model) throw unusableAnswer(sheet);
  return [...beyondReach, ...settlement.unsettled.map(stalenessOf)];
}

async function answer(sheet: PageEditor, findings: Finding[], { traces }: Survey): Promise<Settlement> {
  const { model } = sheet.run;
  if (findings.length === 0) return settle(sheet, [], undefined);
  if (model) {
    const settlement = settle(sheet, findings, await consult(sheet, model, findings, traces));
    if (settlement.unsettled.length === findings.length) await rememberFailure(findings, sheet);
    return settlement;
  }
  const draft = await draftSections(sheet, []);
  const sections = draft.sections.filter(({ id }) => findSection(sheet.document, id)?.state.writer === "none");
  return settle(sheet, findings, judgeByDraft(sheet, { ...draft, sections }, findings));
}

function outlasts({ block }: LinkFix, rewrites: Rewrites, { document }: PageEditor): boolean {
  return block.entry?.role === ROLES.revised || !rewrites.has(sectionOf(document, block)?.state.id ?? TOP);
}

function unusableAnswer({ page }: PageEditor): WikiError {
  return new WikiError("unusable-draft", {
    problem: `${page.path} is stale, but the model gave no edit that passed verification. The page was left as it is.`,
    advice: "Run the update again. If it keeps failing, rewrite the page with /wiki regenerate, or generate --full.",
  });
}
