import { select } from "../../database/database.ts";
import { recordRun } from "../../database/run-history.ts";
import { WikiError } from "../../errors.ts";
import { NO_USAGE } from "../../model/model.ts";
import { backoffSeconds, type JobHandler, MAX_ATTEMPTS } from "../../queue/job.ts";
import type { JobContext } from "../context.ts";
import { RunnerCrash } from "../runner/crash.ts";
import type { Runner } from "../runner/index.ts";
import { type RunData, type RunTrigger, scheduleRun } from "../schedule.ts";
import { servicesFor } from "../services.ts";
import type { FinishedRun, RunOutcome } from "./outcome.ts";

/** Takes jobs from the `runs` queue, and schedules another when a run asks for it. */
export function repositoryHandler(context: JobContext, perform: Runner["runRepository"]): JobHandler<RunData> {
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
        return unfinished(bug, isLastAttempt);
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

/** For a run that could not report on itself. */
function unfinished(thrown: unknown, isLastAttempt: boolean): FinishedRun {
  const nothing = { markdown: "", commit: undefined, usage: NO_USAGE, stepSeconds: {} };
  if (thrown instanceof RunnerCrash && !isLastAttempt)
    return { ...nothing, outcome: "retrying", detail: thrown.problem };
  return { ...nothing, outcome: "failed", detail: "Stopped by an internal error.", bug: thrown };
}

function nextTrigger({ outcome, againInSeconds = 0 }: RunOutcome, attempt: number): RunTrigger | undefined {
  if (outcome === "deferred") return { kind: "deferred", inSeconds: Math.max(1, againInSeconds) };
  if (outcome !== "retrying" || attempt >= MAX_ATTEMPTS) return undefined;
  return { kind: "retry", attempt: attempt + 1, inSeconds: backoffSeconds(attempt, againInSeconds) };
}
