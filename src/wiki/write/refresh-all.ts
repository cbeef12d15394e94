import pLimit from "p-limit";
import type { Assignment } from "../plan/assign.ts";
import type { PageResult } from "../report.ts";
import type { Run } from "../run.ts";
import type { Writer } from "./draft-page.ts";
import { refreshPage } from "./index.ts";

const PAGES_AT_ONCE = 4;

export interface PageOutcome extends PageResult {
  path: string;
}

/** After a failure no page starts, but those under way finish, so that a retry finds their answers cached. */
export async function refreshAll(assignments: Assignment[], writer: Writer, run: Run): Promise<PageOutcome[]> {
  const show = (page: string, state: "waiting" | "writing" | "done" | "unchanged"): void => {
    if (assignments.length > 1) run.progress({ kind: "page", page, state });
  };
  const failures: unknown[] = [];

  async function refresh({ spec, task }: Assignment): Promise<PageOutcome[]> {
    if (failures.length > 0) return [];
    try {
      run.signal.throwIfAborted();
      show(spec.path, "writing");
      const result = await refreshPage(writer.page(spec), { ...run, task });
      show(spec.path, result.content === undefined ? "unchanged" : "done");
      return [{ ...result, path: spec.path }];
    } catch (error) {
      failures.push(error);
      return [];
    }
  }

  for (const { spec } of assignments) show(spec.path, "waiting");
  const outcomes = await pLimit(PAGES_AT_ONCE).map(assignments, refresh);
  if (failures.length > 0) throw failures[0];
  return outcomes.flat();
}
