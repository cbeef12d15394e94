import { findSection } from "../document/document.ts";
import { ROLES } from "../document/state.ts";
import type { PageEditor } from "../write/page-editor.ts";
import type { Rewrites } from "../write/sections.ts";
import { type StaleItem, type Survey, staleness } from "./page-plan.ts";
import { everything, structuralSections } from "./rewrites.ts";
import type { Finding } from "./stale/finding.ts";

/** Past this share of stale blocks, edits would cost more than a new draft, and read worse. */
const REBUILD_SHARE = 0.6;
const REBUILD_MIN_BLOCKS = 8;

/** What an update will do with a survey's findings. */
interface UpdatePlan {
  rewrites: Rewrites;
  /** Those left for edits. */
  findings: Finding[];
  /** What needs a model, when there is none. */
  beyondReach: StaleItem[];
}

export function planUpdate(sheet: PageEditor, survey: Survey): UpdatePlan {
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

function rebuild(sheet: PageEditor, { findings, traces }: Survey): Rewrites {
  const stale = new Set(findings.flatMap(({ block }) => block ?? [])).size;
  if (stale < REBUILD_MIN_BLOCKS || stale <= traces.size * REBUILD_SHARE) return new Map();
  const rewrites = everything(sheet, { text: `Rewritten, as ${stale} of the page's ${traces.size} blocks were stale` });
  return new Map(
    [...rewrites].map(([id, reasons]) => [id, [...reasons, ...findings.filter(({ sectionId }) => sectionId === id)]]),
  );
}

export function isAllDeclined({ run: { task } }: PageEditor, items: readonly { fingerprint: string }[]): boolean {
  const declined = task.kind === "update" ? (task.declined ?? []) : [];
  return items.length > 0 && items.every(({ fingerprint }) => declined.includes(fingerprint));
}
