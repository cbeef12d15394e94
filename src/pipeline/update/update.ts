import { WikiError } from "../../errors.ts";
import { withdrawSection } from "../../wiki/edit/sections.ts";
import { type BotSection, findSection, sectionOf } from "../../wiki/page/document.ts";
import { ROLES, TOP } from "../../wiki/page/state.ts";
import type { Finding } from "../../wiki/stale/finding.ts";
import { mendLinks } from "../../wiki/stale/mend.ts";
import { consult } from "./consult.ts";
import { judgeByDraft } from "./from-draft.ts";
import { everything, structuralSections } from "./rewrites.ts";
import { carryOut, type Settlement, settle } from "./settle.ts";
import type { Sheet } from "./sheet.ts";
import { type Staleness, type Survey, staleness, withdrawalReason } from "./survey.ts";
import { rememberStillTrue } from "./verdicts.ts";
import { draftSections, type Rewrites, writeSections } from "./write.ts";

/** Past this share of stale blocks, edits would cost more than a new draft, and read worse. */
const REBUILD_SHARE = 0.6;
const REBUILD_MIN_BLOCKS = 8;

/** What an update will do with a survey's findings. */
export interface UpdatePlan {
  rewrites: Rewrites;
  /** Those left for edits. */
  findings: Finding[];
  /** What needs a model, when there is none. */
  beyondReach: Staleness[];
}

export function planUpdate(sheet: Sheet, survey: Survey): UpdatePlan {
  const isModelWritten = (id: string): boolean => findSection(sheet.document, id)?.state.writer === "model";
  if (!sheet.run.model) {
    const needsModel = { ...survey, mends: [], withdrawn: [], derived: [] };
    return {
      rewrites: new Map([...survey.rewrites].filter(([id]) => !isModelWritten(id))),
      findings: survey.findings.filter(({ sectionId }) => !isModelWritten(sectionId)),
      beyondReach: staleness(sheet, needsModel).filter(({ sectionId }) => isModelWritten(sectionId)),
    };
  }
  const rewrites = new Map([...structuralSections(sheet), ...survey.rewrites, ...rebuild(sheet, survey)]);
  // A rewrite keeps revised blocks, so their findings still need an answer.
  const findings = survey.findings.filter(
    ({ sectionId, block }) => !rewrites.has(sectionId) || block?.entry?.role === ROLES.revised,
  );
  return { rewrites, findings, beyondReach: [] };
}

function rebuild(sheet: Sheet, { findings, traces }: Survey): Rewrites {
  const stale = new Set(findings.flatMap(({ block }) => block ?? [])).size;
  if (stale < REBUILD_MIN_BLOCKS || stale <= traces.size * REBUILD_SHARE) return new Map();
  const rewrites = everything(sheet, { text: `Rewritten, as ${stale} of the page's ${traces.size} blocks were stale` });
  return new Map(
    [...rewrites].map(([id, reasons]) => [id, [...reasons, ...findings.filter(({ sectionId }) => sectionId === id)]]),
  );
}

export function isAllDeclined({ run: { task } }: Sheet, items: readonly { fingerprint: string }[]): boolean {
  const declined = task.kind === "update" ? (task.declined ?? []) : [];
  return items.length > 0 && items.every(({ fingerprint }) => declined.includes(fingerprint));
}

export interface UpdateOutcome {
  rewritten: string[];
  left: Staleness[];
  /** Set when all that there is to propose was proposed before, and closed. */
  isDeclined: boolean;
}

export async function update(sheet: Sheet, survey: Survey): Promise<UpdateOutcome> {
  const { rewrites, findings, beyondReach } = planUpdate(sheet, survey);
  const all = staleness(sheet, survey);
  if (isAllDeclined(sheet, all)) return { rewritten: [], left: [], isDeclined: true };

  const settlement = await answer(sheet, findings, survey);
  await rememberStillTrue(settlement.stillTrue, sheet);
  const isClosed = ({ fingerprint }: Staleness): boolean =>
    settlement.stillTrue.some((finding) => finding.fingerprint === fingerprint);
  if (
    isAllDeclined(
      sheet,
      all.filter((item) => !isClosed(item)),
    )
  )
    return { rewritten: [], left: [], isDeclined: true };

  const unreached = survey.findings.filter((finding) => beyondReach.some(({ reason }) => reason === finding));
  const unsettled = [...settlement.unsettled, ...unreached];
  // A block just judged still true may yet have links to mend.
  const cleared = new Set(
    settlement.stillTrue.flatMap(({ block }) =>
      block && !unsettled.some((other) => other.block === block) ? [block] : [],
    ),
  );
  const lateMends = [...cleared].flatMap(
    (block) => mendLinks(block, survey.traces.get(block) ?? [], sheet.location) ?? [],
  );
  const mends = [...survey.mends, ...lateMends].filter(
    ({ block }) =>
      block.entry?.role === ROLES.revised || !rewrites.has(sectionOf(sheet.document, block)?.state.id ?? TOP),
  );
  carryOut(sheet, { ...settlement, unsettled }, mends);
  withdraw(sheet, survey.withdrawn);
  await writeSections(sheet, rewrites);

  const failed = settlement.unsettled.map((finding) => ({ ...finding, reason: finding }));
  if (failed.length > 0 && !sheet.hasNotes && survey.derived.length === 0 && sheet.run.model)
    throw unusableAnswer(sheet);
  return { rewritten: [...rewrites.keys()], left: [...beyondReach, ...failed], isDeclined: false };
}

async function answer(sheet: Sheet, findings: Finding[], { traces }: Survey): Promise<Settlement> {
  const { model } = sheet.run;
  if (findings.length === 0) return settle(sheet, [], undefined);
  if (model) return settle(sheet, findings, await consult(sheet, model, findings, traces));
  const draft = await draftSections(sheet, []);
  const sections = draft.sections.filter(({ id }) => findSection(sheet.document, id)?.state.writer === "none");
  return settle(sheet, findings, judgeByDraft(sheet, { ...draft, sections }, findings));
}

export function withdraw(sheet: Sheet, withdrawn: readonly BotSection[]): void {
  for (const section of withdrawn) {
    sheet.note(section.state.id, [withdrawalReason(sheet, section)]);
    sheet.apply(withdrawSection(section));
    const page = findSection(sheet.document, TOP)?.state.page;
    if (page) page.sections = page.sections.filter((id) => id !== section.state.id);
  }
}

function unusableAnswer({ page }: Sheet): WikiError {
  return new WikiError("unusable-draft", {
    problem: `${page.path} is stale, but the model gave no edit that passed verification. The page was left as it is.`,
    mend: "It is tried again when that code next changes. To rewrite it now, run /wiki regenerate, or generate --full.",
  });
}
