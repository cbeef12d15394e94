import { type BotSection, botSections, sectionOf } from "../document/document.ts";
import { ROLES, TOP } from "../document/state.ts";
import type { PageEditor } from "../write/page-editor.ts";
import type { Rewrites } from "../write/sections.ts";
import { withdrawalReason } from "../write/withdraw.ts";
import { type BrokenBlock, brokenFindings } from "./broken.ts";
import { contentsChange, type Derived, derivedChanges } from "./derived.ts";
import { resteered, unconfiguredSections } from "./rewrites.ts";
import { type Finding, fingerprint, type Reason } from "./stale/finding.ts";
import { findStaleness, type Staleness } from "./stale/index.ts";
import { readyLinkFixes } from "./stale/link-fixes.ts";
import { unjudged } from "./verdicts.ts";

/** All that is out of date on a page, found without a model. It leaves out findings already judged still true. */
export interface Survey extends Staleness {
  rewrites: Rewrites;
  withdrawn: BotSection[];
  derived: Derived[];
}

export interface StaleItem {
  sectionId: string;
  reason: Reason;
  fingerprint: string;
}

export async function survey(sheet: PageEditor, broken: readonly BrokenBlock[]): Promise<Survey> {
  const withdrawn = unconfiguredSections(sheet);
  const sections = botSections(sheet.document).filter(({ state }) => !withdrawn.some((gone) => gone.state === state));
  const assessment = await findStaleness(sheet, sections, new Set(broken.map(({ block }) => block)));
  const findings = [...assessment.findings, ...(await brokenFindings(sheet, sections, broken, assessment))];

  const layoutNews = findings.filter(({ sectionId, block }) => sectionId === TOP && !block);
  const newModules = layoutNews.flatMap(({ subject }) => subject ?? []);
  const derived = await derivedChanges(sheet, newModules);
  // A heading that a person adds is no reason for a pull request; one they rename breaks a link of ours.
  const contents = broken.some(({ block }) => block.entry?.role === ROLES.contents) && contentsChange(sheet);
  if (contents) derived.push(contents);
  return { ...assessment, findings: await unjudged(findings, sheet), rewrites: resteered(sheet), withdrawn, derived };
}

/** The survey as one flat list. */
export function staleness(
  sheet: PageEditor,
  { findings, linkFixes: mends, rewrites, withdrawn, derived }: Survey,
): StaleItem[] {
  const { language, notes } = sheet.run.config;
  const settings = [...rewrites].flatMap(([sectionId, reasons]) =>
    reasons.map((reason) => ({ sectionId, reason, fingerprint: fingerprint("settings", sectionId, language, notes) })),
  );
  const withdrawals = withdrawn.map((section) => ({
    sectionId: section.state.id,
    reason: withdrawalReason(sheet, section),
    fingerprint: fingerprint("withdrawn", section.state.id),
  }));
  const links = readyLinkFixes(mends, findings).flatMap((mend) => {
    const sectionId = sectionOf(sheet.document, mend.block)?.state.id ?? TOP;
    return mend.reasons.map((reason) => ({ sectionId, reason, fingerprint: mend.fingerprint }));
  });
  return [...settings, ...withdrawals, ...findings.map(stalenessOf), ...links, ...derived];
}

export function stalenessOf(finding: Finding): StaleItem {
  return { sectionId: finding.sectionId, reason: finding, fingerprint: finding.fingerprint };
}
