import { readConfigAt } from "../../code/wiki-files.ts";
import { select } from "../../database/database.ts";
import { recordRun } from "../../database/run-history.ts";
import { WikiError } from "../../errors.ts";
import { createModel } from "../../model/create.ts";
import { type Cache, NO_USAGE } from "../../model/model.ts";
import { backoffSeconds, type JobHandler, MAX_ATTEMPTS } from "../../queue/job.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import { planUpdate } from "../../wiki/plan/index.ts";
import type { Task } from "../../wiki/run.ts";
import { applyUpdate } from "../../wiki/write/index.ts";
import { taskOf } from "../command/task.ts";
import type { JobContext } from "../context.ts";
import { type RunData, type RunTrigger, scheduleRun } from "../schedule.ts";
import { type RepositoryServices, servicesFor } from "../services.ts";
import { findWiki } from "../workspace.ts";
import { errorOutcome, type FinishedRun, INTERNAL_ERROR, type RunOutcome, skipped } from "./outcome.ts";
import {
  ConcurrentChangeError,
  closeObsoletePullRequest,
  isProposalObsolete,
  isWorthProposing,
  publishUpdate,
} from "./publish.ts";
import { addUsage, type WikiUpdate } from "./pull-request/next-state.ts";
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

/** Takes jobs from the `runs` queue, and schedules another when a run asks for it. Tests pass their own `perform`. */
export function repositoryHandler(context: JobContext, perform = runRepository): JobHandler<RunData> {
  const { database, queue } = context.store;
  return {
    queue: "runs",
    concurrency: context.environment.WIKI_CONCURRENCY,
    async perform(job, { signal, log }) {
      const { repositoryId, attempt, deliveryId, runId = job.id } = job.data;
      // The row is newer than the job: the repository may have been transferred or uninstalled meanwhile.
      const [repository] = await select<{ installationId: number }>(
        database,
        `UPDATE repositories SET held_by_limits = NULL WHERE id = $1 RETURNING installation_id AS "installationId"`,
        [repositoryId],
      );
      if (!repository) return;

      log.info("Run started");
      const startedAt = performance.now();
      const isLastAttempt = attempt >= MAX_ATTEMPTS;
      const request = { ...repository, runId, repositoryId, attempt, isLastAttempt, signal };
      const finished = await perform(request, servicesFor(context, repositoryId, log)).catch((bug): FinishedRun => {
        if (signal.aborted) throw bug;
        return { ...INTERNAL_ERROR, commit: undefined, usage: NO_USAGE, stepSeconds: {}, bug };
      });
      context.observer.runEnded(finished);
      const { outcome, commit, usage } = finished;
      const seconds = Math.round(performance.now() - startedAt) / 1000;
      log.info({ outcome, commit, usd: usage.usd, seconds, detail: finished.detail, err: finished.bug }, "Run ended");
      if (signal.aborted && !(signal.reason instanceof WikiError)) throw signal.reason;

      const reason = nextTrigger(finished, finished.hasProgressed ? 1 : attempt);
      await database.transaction(async (sql) => {
        await recordRun(sql, repositoryId, finished);
        if (reason) await scheduleRun(sql, queue, { repositoryId, reason, deliveryId, runId });
      });
      if ("bug" in finished) throw finished.bug;
    },
    requeue: (sql, { repositoryId, attempt, deliveryId, runId }, inSeconds) =>
      scheduleRun(sql, queue, { repositoryId, deliveryId, runId, reason: { kind: "retry", attempt, inSeconds } }),
  };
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

function nextTrigger({ outcome, againInSeconds = 0 }: RunOutcome, attempt: number): RunTrigger | undefined {
  if (outcome === "deferred") return { kind: "deferred", inSeconds: Math.max(1, againInSeconds) };
  if (outcome !== "retrying" || attempt >= MAX_ATTEMPTS) return undefined;
  return { kind: "retry", attempt: attempt + 1, inSeconds: backoffSeconds(attempt, againInSeconds) };
}
