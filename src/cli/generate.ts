import { readCommandEnvironment } from "../config/environment.ts";
import { requireModelSettings } from "../model/provider.ts";
import { estimateUpdate } from "../wiki/estimate.ts";
import { planUpdate, type UpdatePlan } from "../wiki/plan/index.ts";
import type { UpdateResult } from "../wiki/report.ts";
import type { Run, Task } from "../wiki/run.ts";
import { pathFromHere } from "./checkout.ts";
import { describeEstimate, describeResult } from "./describe.ts";
import { applyLocalUpdate, localRun } from "./local-run.ts";
import { openSource, type SourceOptions } from "./open-source.ts";
import { notify, print, printable, printJson, showProgress } from "./terminal.ts";
import { writeWorkingWiki } from "./working-tree.ts";

export interface GenerateOptions extends SourceOptions {
  stdout?: boolean;
  full?: boolean;
  replan?: boolean;
  model: boolean;
  dryRun?: boolean;
}

export async function generateCommand(sourceText: string, options: GenerateOptions): Promise<void> {
  const environment = readCommandEnvironment(options.model ? process.env : { ...process.env, WIKI_MODEL: "none" });
  if (!options.dryRun) requireModelSettings(environment);
  const progress = showProgress();
  progress({ kind: "step", step: "source" });
  const source = await openSource(sourceText, options.ref, environment);
  if (!options.stdout && !options.dryRun) await source.requireCheckedOut();
  const task: Task =
    options.full || options.replan
      ? { kind: "regenerate", replan: options.replan ?? false, recordsVerdicts: true }
      : { kind: "update", recordsVerdicts: true };
  const run = await localRun(source, task, environment, progress);
  progress({ kind: "step", step: "plan" });
  const plan = await planUpdate(run);
  if (options.dryRun) return showEstimate(plan, run, options);

  const result = await applyLocalUpdate(plan, run);
  const folder = options.stdout ? undefined : source.workingTree;
  if (folder) await writeWorkingWiki(folder, result.files, run.existing);
  if (options.json) printJson({ ...result.report, files: result.files, written: folder !== undefined });
  else if (folder) {
    const files = result.files.map((file) => ({ ...file, path: pathFromHere(folder, file.path) }));
    print(describeResult({ ...result, files }, run.config.path));
  } else printWiki(result, run);
}

async function showEstimate(plan: UpdatePlan, run: Run, { json }: GenerateOptions): Promise<void> {
  const estimate = {
    commit: run.codebase.commit,
    model: run.model?.name ?? "none",
    ...(await estimateUpdate(plan, run)),
  };
  if (json) printJson(estimate);
  else print(describeEstimate(estimate, estimate.model));
}

/** The whole wiki as it now stands, changed or not, front page first. */
function printWiki(result: UpdateResult, { existing, config }: Run): void {
  const pages = new Map<string, string | null>([[config.path, null], ...existing]);
  for (const stray of config.strays?.keys() ?? []) pages.delete(stray);
  for (const { path, content } of result.files) pages.set(path, content);
  const texts = [...pages].flatMap(([path, content]) => {
    if (content === null) return [];
    if (path === config.path) return [content];
    return config.depth === "deep" ? [`<!-- ${path} -->\n\n${content}`] : [];
  });
  process.stdout.write(process.stdout.isTTY ? printable(texts.join("\n")) : texts.join("\n"));
  notify(describeResult({ ...result, files: [] }, config.path).join("\n"));
}
