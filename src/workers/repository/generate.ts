import { createModel } from "../../model/create.ts";
import { NO_USAGE, type Usage } from "../../model/model.ts";
import { planUpdate } from "../../wiki/plan/index.ts";
import type { UpdateResult } from "../../wiki/report.ts";
import type { Run } from "../../wiki/run.ts";
import { applyUpdate } from "../../wiki/write/index.ts";
import type { Workspace } from "../workspace.ts";
import { addUsage } from "./pull-request/body/accumulate.ts";

export interface Payer {
  runId: string;
  commandId: string | undefined;
  onUsage(usage: Usage): void;
}

/** Runs the pipeline with the model. The report's cost includes earlier tries whose answers this one reused. */
export async function generate(
  { environment, records, notes }: Workspace,
  run: Run,
  { runId, commandId, onUsage }: Payer,
): Promise<UpdateResult> {
  const model = await createModel({
    environment,
    cache: records.cache,
    budget: records.budget(runId),
    signal: run.signal,
    salt: run.task.kind === "regenerate" ? commandId : undefined,
  });
  const earlier = (await notes.get("unreportedUsage")) ?? NO_USAGE;
  let unreported: Usage | undefined;
  try {
    run.progress({ kind: "step", step: "plan" });
    const result = await applyUpdate(await planUpdate(run), { ...run, model });
    // What confirmed that the wiki is still true belongs to no pull request.
    if (result.files.length === 0) unreported = NO_USAGE;
    return { ...result, report: { ...result.report, usage: addUsage(earlier, result.report.usage) } };
  } finally {
    const usage = model?.usage() ?? NO_USAGE;
    onUsage(usage);
    if (earlier.calls + usage.calls > 0) await notes.set("unreportedUsage", unreported ?? addUsage(earlier, usage));
  }
}
