import pLimit from "p-limit";
import { estimateWork } from "../estimate.ts";
import { isDeclined, planUpdate, type UpdatePlan } from "../plan/index.ts";
import { chooseWork, type PageWork } from "../plan/work.ts";
import type { PageResult, UpdateResult } from "../report.ts";
import type { Run } from "../run.ts";
import { afterMove, withMove } from "./move.ts";
import { PageWriter } from "./page-writer.ts";
import { retirePage } from "./sections.ts";
import { summarise } from "./summarise.ts";
import { chooseTopics, needsTopics } from "./topics.ts";
import { updatePage } from "./update-page.ts";

const PAGES_AT_ONCE = 4;
const PLAN_UNUSABLE =
  "The model's plan of the pages could not be used, so they follow the folders. `/wiki replan` asks again.";

/** Carries out `run.task` on a plan, and returns the changed files for the caller to save or commit. */
export async function applyUpdate(plan: UpdatePlan, run: Run): Promise<UpdateResult> {
  const result = await updateInPlace(plan, afterMove(run, plan.move));
  const isRefused = run.task.kind === "update" && isDeclined(plan.fingerprints, run.task.declined);
  return isRefused ? result : withMove(result, plan.move, run.existing);
}

async function updateInPlace(given: UpdatePlan, run: Run): Promise<UpdateResult> {
  const chosen = needsTopics(given, run) ? await chooseTopics(given, run) : undefined;
  const plan = chosen ? await planUpdate(run, chosen.topics) : given;
  const work = chooseWork(plan, run);
  const writer = new PageWriter(run, plan.layout);
  if (chosen?.isFallback) writer.openQuestions.push({ page: run.config.path, text: PLAN_UNUSABLE });
  if (run.model && work.pages.length > 0 && plan.layout.pages.some(({ path }) => !run.existing.has(path))) {
    const { usd } = await estimateWork(work.pages, writer, run);
    run.progress({ kind: "step", step: "plan", detail: `${work.pages.length} pages, about $${usd.toFixed(2)}` });
  }

  const updated = await updatePages(work.pages, writer, run);
  const retired = work.retired.map((path) => retirePage(path, run.existing.get(path) ?? ""));
  run.signal.throwIfAborted();
  return summarise(run, [...updated, ...retired], writer);
}

/** After a failure no page starts, but those under way finish, so that a retry finds their answers cached. */
async function updatePages(pages: PageWork[], writer: PageWriter, run: Run): Promise<PageResult[]> {
  const show = ({ plan }: PageWork, state: "waiting" | "writing" | "done" | "unchanged"): void => {
    if (pages.length > 1) run.progress({ kind: "page", page: plan.page.spec.path, state });
  };
  const failures: unknown[] = [];

  for (const work of pages) show(work, "waiting");
  const results = await pLimit(PAGES_AT_ONCE).map(pages, async (work) => {
    if (failures.length > 0) return [];
    try {
      run.signal.throwIfAborted();
      show(work, "writing");
      const result = await updatePage(work, writer, run);
      show(work, result.content === undefined ? "unchanged" : "done");
      return [result];
    } catch (error) {
      failures.push(error);
      return [];
    }
  });
  if (failures.length > 0) throw failures[0];
  return results.flat();
}
