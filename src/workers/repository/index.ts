import { readConfigAt } from "../../code/wiki-files.ts";
import { createModel } from "../../model/create.ts";
import { type Cache, NO_USAGE } from "../../model/model.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import { planUpdate } from "../../wiki/plan/index.ts";
import type { Task } from "../../wiki/run.ts";
import { applyUpdate } from "../../wiki/write/index.ts";
import { taskOf } from "../command/task.ts";
import type { RepositoryServices } from "../services.ts";
import { findWiki } from "../workspace.ts";
import { errorOutcome, type FinishedRun, INTERNAL_ERROR, type RunOutcome, skipped } from "./outcome.ts";
import {
  ConcurrentChangeError,
  closeObsoletePullRequest,
  isProposalObsolete,
  isWorthProposing,
  publishUpdate,
} from "./publish.ts";
import type { WikiUpdate } from "./pull-request/next-state.ts";
import { addUsage } from "./pull-request/report.ts";
import {
  differingPaths,
  type RepositoryView,
  readPullRequestAndHead,
  readPullRequestState,
  readUpdateBranch,
} from "./read.ts";
import { isOutOfAttempts, type RepositoryRun, type RunRequest, reportRun, startRun } from "./run.ts";
import {
  declinedFingerprints,
  findWritableRepository,
  skipIfDeclined,
  skipIfNotDue,
  skipIfUnsupported,
  skipIfUnwanted,
} from "./skip.ts";

/** How often one run reads the repository, when people keep changing it under the run. */
const MAX_READS = 3;

/** Brings one repository's wiki in line with its head, carrying out its oldest queued command if there is one. */
export async function runRepository(request: RunRequest, services: RepositoryServices): Promise<FinishedRun> {
  const commands = await services.records.queuedCommands();
  const found = await findWritableRepository(request, services, commands);
  if (!found.isWritable) return { ...found.outcome, commit: undefined, usage: NO_USAGE, stepSeconds: {} };
  const run = await startRun(found.repository, commands, request, services);
  let deadline: AbortSignal | undefined;
  let outcome: RunOutcome;

  try {
    outcome = await retryOnConcurrentChange(async () => {
      const unsupported = skipIfUnsupported(run);
      if (unsupported) return unsupported;

      run.reporter.progress({ kind: "step", step: "source" });
      const { pull, head } = await readPullRequestAndHead(run);
      if (head === undefined) return skipped("The repository is empty.");
      const config = await readConfigAt(run.git, head);
      await run.reporter.configureCheck({ head, isEnabled: config.checkRun, isAutomatic: !run.command });
      const notDue = await skipIfNotDue(run, { head, config, pull });
      if (notDue) return notDue;

      deadline ??= deadlineSignal(run.environment, config, run.signal);
      const wiki = await findWiki(run, { commit: head, config, signal: deadline });
      const pullState = await readPullRequestState(run, pull);
      const unwanted = skipIfUnwanted(run, { pull, pullState, wiki });
      if (unwanted) return unwanted;

      run.reporter.progress({ kind: "step", step: "plan" });
      const plan = await planUpdate(wiki);
      const declined = skipIfDeclined(run, { pull, pullState, plan });
      if (declined) return declined;

      const branch = await readUpdateBranch(run, { pull, pullState, head, wiki });
      const view = { pull, pullState, head, wiki, plan, ...branch };
      const { task, command } = await chooseTask(run, view);
      if (task.kind === "update" && isProposalObsolete(view)) {
        return closeObsoletePullRequest(run, view, { task, files: wiki.existing });
      }

      const update = { task, command, ...(await updateWiki(run, view, task, deadline)) };
      if (!isWorthProposing(view, update)) return closeObsoletePullRequest(run, view, update);
      return publishUpdate(run, view, update, deadline);
    });
  } catch (error) {
    outcome = errorOutcome(error, { signal: request.signal, isLastAttempt: isOutOfAttempts(run) });
    if (outcome === INTERNAL_ERROR) return { ...(await reportRun(run, outcome)), outcome: "failed", bug: error };
  }
  return reportRun(run, outcome);
}

/** Trying again is cheap, since the model's answers are cached. */
async function retryOnConcurrentChange(readAndWrite: () => Promise<RunOutcome>): Promise<RunOutcome> {
  for (let tries = 1; ; tries++) {
    try {
      return await readAndWrite();
    } catch (error) {
      if (!(error instanceof ConcurrentChangeError) || tries === MAX_READS) throw error;
    }
  }
}

async function chooseTask(
  { command, git }: RepositoryRun,
  view: RepositoryView,
): Promise<Pick<WikiUpdate, "task" | "command">> {
  // A command whose commit landed just before a crash must not be applied a second time.
  const applied = (view.proposal?.state ?? view.pullState)?.commands ?? [];
  if (!command || applied.includes(command.id)) {
    return { task: { kind: "update", declined: declinedFingerprints(view) }, command: undefined };
  }
  return { task: await taskOf(command, git, { config: view.wiki.config, existing: view.merged }), command };
}

/** Applies the plan with the model. The report's cost includes earlier tries whose answers this one reused. */
async function updateWiki(
  run: RepositoryRun,
  view: RepositoryView,
  task: Task,
  signal: AbortSignal,
): Promise<Pick<WikiUpdate, "files" | "report">> {
  const { environment, records, notes, reporter } = run;
  // `view.merged` is the wiki with the open pull request's changes in it. Where that differs, it needs its own plan.
  const wiki = { ...view.wiki, existing: view.merged };
  const plan = differingPaths(view.wiki.existing, view.merged).length > 0 ? await planUpdate(wiki) : view.plan;

  const budget = records.budget(run.request.runId);
  const salt = task.kind === "regenerate" ? run.command?.id : undefined;
  const cache: Cache = {
    ...records.cache,
    async set(key, answer) {
      await records.cache.set(key, answer);
      run.hasProgressed = true;
    },
  };
  const model = await createModel({ environment, cache, budget, signal, salt });
  const earlier = (await notes.get("unreportedUsage")) ?? NO_USAGE;
  let isUnchanged = false;
  try {
    const result = await applyUpdate(plan, { ...wiki, task, model, signal, progress: reporter.progress });
    isUnchanged = result.files.length === 0;
    const files = new Map(wiki.existing);
    for (const { path, content } of result.files) {
      if (content === null) files.delete(path);
      else files.set(path, content);
    }
    return { files, report: { ...result.report, usage: addUsage(earlier, result.report.usage) } };
  } finally {
    const usage = model?.usage() ?? NO_USAGE;
    run.usage = addUsage(run.usage, usage);
    // Calls that only confirmed that the wiki is still true are not added to the next pull request's cost.
    const unreported = isUnchanged ? NO_USAGE : addUsage(earlier, usage);
    if (earlier.calls + usage.calls > 0) await notes.set("unreportedUsage", unreported);
  }
}
