import { type BotSection, botSections } from "../../wiki/page/document.ts";
import { ROLES, TOP } from "../../wiki/page/state.ts";
import { type Assessment, assess } from "../../wiki/stale/assess.ts";
import { type Finding, fingerprint, type Reason } from "../../wiki/stale/finding.ts";
import { type Broken, brokenFindings, brokenReferences } from "./broken.ts";
import { contentsChange, type Derived, derivedChanges } from "./derived.ts";
import { configCause, resteered, unconfiguredSections } from "./rewrites.ts";
import type { Sheet } from "./sheet.ts";
import { unjudged } from "./verdicts.ts";
import type { Rewrites } from "./write.ts";

/** All that is out of date on a page, found without a model. */
export interface Survey extends Assessment {
  /** Those that the model has not yet judged still true. */
  findings: Finding[];
  rewrites: Rewrites;
  withdrawn: BotSection[];
  derived: Derived[];
  newModules: string[];
  broken: Broken[];
}

export interface Staleness {
  sectionId: string;
  reason: Reason;
  fingerprint: string;
}

export async function survey(sheet: Sheet): Promise<Survey> {
  const broken = await brokenReferences(sheet);
  const withdrawn = unconfiguredSections(sheet);
  const sections = botSections(sheet.document).filter(({ state }) => !withdrawn.some((gone) => gone.state === state));
  const assessment = await assess(sheet, sections, new Set(broken.map(({ block }) => block)));
  const all = [...assessment.findings, ...(await brokenFindings(sheet, sections, broken, assessment))];
  const findings = await unjudged(all, sheet);
  const mends = assessment.mends.filter((mend) => !findings.some(({ block }) => block === mend.block));

  const newModules = all.flatMap(({ sectionId, block, subject }) =>
    sectionId === TOP && !block && subject ? [subject] : [],
  );
  const derived = await derivedChanges(sheet, await sheet.page.computed(), { rewritten: new Set(), newModules });
  // A heading that a person adds is no reason for a pull request; one they rename breaks a link of ours.
  const contents = broken.some(({ block }) => block.entry?.role === ROLES.contents) && contentsChange(sheet, false);
  if (contents) derived.push(contents);
  return {
    traces: assessment.traces,
    findings,
    mends,
    rewrites: resteered(sheet),
    withdrawn,
    derived,
    newModules,
    broken,
  };
}

export function withdrawalReason(sheet: Sheet, { state }: BotSection): Reason {
  return { text: "The section was removed from the configuration", cause: configCause(sheet, state.commit) };
}

/** The survey as one flat list. */
export function staleness(sheet: Sheet, { findings, mends, rewrites, withdrawn, derived }: Survey): Staleness[] {
  const { language, notes } = sheet.run.config;
  const sections = botSections(sheet.document);
  const items: Staleness[] = [
    ...[...rewrites].flatMap(([sectionId, reasons]) =>
      reasons.map((reason) => ({
        sectionId,
        reason,
        fingerprint: fingerprint("settings", sectionId, language, notes),
      })),
    ),
    ...withdrawn.map((section) => ({
      sectionId: section.state.id,
      reason: withdrawalReason(sheet, section),
      fingerprint: fingerprint("withdrawn", section.state.id),
    })),
    ...findings.map((finding) => ({ sectionId: finding.sectionId, reason: finding, fingerprint: finding.fingerprint })),
    ...mends.flatMap((mend) => {
      const sectionId = sections.find(({ blocks }) => blocks.includes(mend.block))?.state.id ?? TOP;
      return mend.reasons.map((reason) => ({ sectionId, reason, fingerprint: mend.fingerprint }));
    }),
    ...derived,
  ];
  return items;
}
