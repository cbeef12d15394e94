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
export type PageWork = { plan: PagePlan } /** A closed pull request has proposed all that is stale in it. */ & (
  | { kind: "skip" }
  /** A first page or a regeneration. `isWhole` is set when all of the page was asked for. */
  | { kind: "write"; rewrites: Rewrites; isWhole: boolean }
  | { kind: "revise"; task: Extract<Task, { kind: "revise" }> }
  /** `findings` are answered with edits. `leftStale` would need a model, and this run has none. */
  | { kind: "update"; rewrites: Rewrites; findings: Finding[]; leftStale: StaleItem[] }
);

/** Turns a plan into work, given what was asked and whether there is a model. `retired` are pages to take away. */
export function chooseWork(plan: UpdatePlan, run: Run): { pages: PageWork[]; retired: string[] } {
  if (isDeclined(plan.fingerprints, declinedBy(run.task))) return { pages: [], retired: [] };
  const pages = tasksByPage(plan, run).map(([page, task]) => choosePageWork(page, { ...run, task }));
  return { pages, retired: plan.layout.retired };
}

/** A task goes to every page, unless it is aimed at one, as a revision is. */
function tasksByPage({ pages, layout }: UpdatePlan, run: Run): [PagePlan, Task][] {
  const target = targetPage(run, layout);
  if (!target) return pages.map((plan) => [plan, run.task]);
  const isTarget = ({ page }: PagePlan): boolean => page.spec === target.spec;
  // While a page is to come or go, the others are updated too, or one could be left linking to a missing page.
  const isPageListStale = layout.retired.length > 0 || pages.some(({ page }) => !run.existing.has(page.spec.path));
  const affected = isPageListStale ? pages : pages.filter(isTarget);
  return affected.map((plan) => [plan, isTarget(plan) ? target.task : { kind: "update" }]);
}

export function choosePageWork(plan: PagePlan, { task, model }: Run): PageWork {
  if (task.kind === "revise") return { plan, kind: "revise", task };
  const rewrites = requestedRewrites(plan.page, task);
  if (rewrites) return { plan, kind: "write", rewrites, isWhole: task.kind === "regenerate" && !task.section };
  if (areDeclined(plan.items, task)) return { plan, kind: "skip" };
  return model ? updateWithModel(plan) : updateWithoutModel(plan);
}

/** Findings become edits, except in the sections that are written anew. */
function updateWithModel(plan: PagePlan): PageWork {
  const { rewrites: forSettings, findings: all } = writingFor(plan.items);
  const rewrites = new Map([...structuralSections(plan.page), ...forSettings, ...rewritesIfMostlyStale(plan, all)]);
  // A rewrite keeps revised blocks, so their findings still need an answer.
  const findings = all.filter(
    ({ sectionId, block }) => !rewrites.has(sectionId) || block?.entry?.role === ROLES.revised,
  );
  return { plan, kind: "update", rewrites, findings, leftStale: [] };
}

/** Structural text does not replace a model's, so that stays stale. */
function updateWithoutModel(plan: PagePlan): PageWork {
  const { page, items } = plan;
  const leftStale: StaleItem[] = [...itemsOf("rewrite-section", items), ...itemsOf("ask-model", items)].filter(
    ({ sectionId }) => findSection(page.document, sectionId)?.state.writer === "model",
  );
  return { plan, kind: "update", ...writingFor(items.filter((item) => !leftStale.includes(item))), leftStale };
}

/** The items that take new text. The others carry their own edits. */
function writingFor(items: readonly StaleItem[]): { rewrites: Rewrites; findings: Finding[] } {
  return {
    rewrites: new Map(itemsOf("rewrite-section", items).map(({ sectionId, reasons }) => [sectionId, reasons])),
    findings: itemsOf("ask-model", items).map(({ finding }) => finding),
  };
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

function rewritesIfMostlyStale({ page, traces }: PagePlan, findings: readonly Finding[]): Rewrites {
  const stale = new Set(findings.flatMap(({ block, isRereading }) => (block && !isRereading ? [block] : []))).size;
  if (stale < REBUILD_MIN_BLOCKS || stale <= traces.size * REBUILD_SHARE) return new Map();
  const rewrites = allSections(page, { text: `Rewritten, as ${stale} of the page's ${traces.size} blocks were stale` });
  return new Map(
    [...rewrites].map(([id, reasons]) => [id, [...reasons, ...findings.filter(({ sectionId }) => sectionId === id)]]),
  );
}
