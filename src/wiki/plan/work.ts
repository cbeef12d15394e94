import { findSection } from "../document/document.ts";
import { ROLES } from "../document/state.ts";
import type { Run, Task } from "../run.ts";
import { isDeclined, type UpdatePlan } from "./index.ts";
import { itemsOf, outstanding, type PagePlan, type StaleItem } from "./page-plan.ts";
import { allSections, type Rewrites, requestedRewrites, structuralSections } from "./rewrites.ts";
import type { Finding } from "./stale/finding.ts";
import { targetPage } from "./target-page.ts";

/** Past this share of stale blocks, edits would cost more than a new draft, and read worse. */
const REBUILD_SHARE = 0.6;
const REBUILD_MIN_BLOCKS = 8;

/** What a run does to one page. */
export type PageWork = { plan: PagePlan } & (
  | { kind: "skip" }
  /** A first page or a regeneration. `isWhole` is set when all of the page was asked for. */
  | { kind: "write"; rewrites: Rewrites; isWhole: boolean }
  | { kind: "revise"; task: Extract<Task, { kind: "revise" }> }
  /** `findings` are answered with edits. `leftStale` would need a model, and this run has none. */
  | { kind: "update"; rewrites: Rewrites; findings: Finding[]; leftStale: StaleItem[] }
);

/** Turns a plan into work, given what was asked and whether there is a model. `retired` are pages to take away. */
export function chooseWork(plan: UpdatePlan, run: Run): { pages: PageWork[]; retired: string[] } {
  const { task, existing } = run;
  if (isDeclined(plan.fingerprints, declinedBy(task))) return { pages: [], retired: [] };
  const { retired } = plan.layout;
  const target = targetPage(run, plan.layout);
  // Whatever was asked, no page may be left linking to one that is missing.
  const isPageListStale = retired.length > 0 || plan.pages.some(({ page }) => !existing.has(page.spec.path));
  const pages = plan.pages.flatMap((pagePlan) => {
    if (!target) return choosePageWork(pagePlan, run);
    if (pagePlan.page.spec === target.spec) return choosePageWork(pagePlan, { ...run, task: target.task });
    return isPageListStale ? choosePageWork(pagePlan, { ...run, task: { kind: "update" } }) : [];
  });
  return { pages, retired };
}

export function choosePageWork(plan: PagePlan, { task, model }: Run): PageWork {
  const { page, items } = plan;
  if (task.kind === "revise") return { plan, kind: "revise", task };
  const requested = requestedRewrites(page, task);
  if (requested)
    return { plan, kind: "write", rewrites: requested, isWhole: task.kind === "regenerate" && !task.section };
  if (areDeclined(items, task)) return { plan, kind: "skip" };

  const isByModel = ({ sectionId }: StaleItem): boolean =>
    findSection(page.document, sectionId)?.state.writer === "model";
  const leftStale = model
    ? []
    : [...itemsOf("rewrite-section", items), ...itemsOf("ask-model", items)].filter(isByModel);
  const doable = items.filter((item) => !leftStale.some((other) => other === item));
  const findings = itemsOf("ask-model", doable).map(({ finding }) => finding);
  const forSettings = new Map(itemsOf("rewrite-section", doable).map(({ sectionId, reasons }) => [sectionId, reasons]));
  if (!model) return { plan, kind: "update", rewrites: forSettings, findings, leftStale };

  const rewrites = new Map([...structuralSections(page), ...forSettings, ...rebuild(plan, findings)]);
  // A rewrite keeps revised blocks, so their findings still need an answer.
  const toEdit = findings.filter(
    ({ sectionId, block }) => !rewrites.has(sectionId) || block?.entry?.role === ROLES.revised,
  );
  return { plan, kind: "update", rewrites, findings: toEdit, leftStale };
}

export function areDeclined(items: readonly StaleItem[], task: Task): boolean {
  return isDeclined(
    outstanding(items).map(({ fingerprint }) => fingerprint),
    declinedBy(task),
  );
}

function declinedBy(task: Task): readonly string[] | undefined {
  return task.kind === "update" ? task.declined : [];
}

function rebuild({ page, traces }: PagePlan, findings: readonly Finding[]): Rewrites {
  const stale = new Set(findings.flatMap(({ block, isRereading }) => (block && !isRereading ? [block] : []))).size;
  if (stale < REBUILD_MIN_BLOCKS || stale <= traces.size * REBUILD_SHARE) return new Map();
  const rewrites = allSections(page, { text: `Rewritten, as ${stale} of the page's ${traces.size} blocks were stale` });
  return new Map(
    [...rewrites].map(([id, reasons]) => [id, [...reasons, ...findings.filter(({ sectionId }) => sectionId === id)]]),
  );
}
