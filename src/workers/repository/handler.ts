import type { Logger } from "pino";
import { select } from "../../database/database.ts";
import { recordRun } from "../../database/run-history.ts";
import { WikiError } from "../../errors.ts";
import type { Job } from "../../queue/job.ts";
import { backoffSeconds, type JobHandler, MAX_ATTEMPTS } from "../../queue/job.ts";
import type { JobContext } from "../context.ts";
import type { RunTrigger } from "../schedule.ts";
import { type RunData, scheduleRun } from "../schedule.ts";
import { servicesFor } from "../services.ts";
import type { RunResult } from "./services.ts";

export function repositoryHandler(context: JobContext): JobHandler<RunData> {
  const { database, queue } = context.store;

  async function perform(job: Job<RunData>, { signal, log }: { signal: AbortSignal; log: Logger }): Promise<void> {
    const { repositoryId, attempt, deliveryId } = job.data;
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
    const request = { ...repository, runId: job.id, repositoryId, attempt, isLastAttempt, signal };
    const result = await context.work.runRepository(request, servicesFor(context, repositoryId, log));
    context.observer.runEnded(result);
    const { outcome, commit, usage } = result;
    const seconds = Math.round(performance.now() - startedAt) / 1000;
    log.info({ outcome, commit, usd: usage.usd, seconds, detail: result.detail }, "Run ended");
    if (signal.aborted && !(signal.reason instanceof WikiError)) throw signal.reason;

    const reason = nextReason(result, attempt);
    await database.transaction(async (sql) => {
      await recordRun(sql, repositoryId, result);
      if (reason) await scheduleRun(sql, queue, { repositoryId, reason, deliveryId });
    });
  }

  return {
    queue: "runs",
    concurrency: context.environment.WIKI_CONCURRENCY,
    perform,
    requeue: (sql, { repositoryId, attempt, deliveryId }, inSeconds) =>
      scheduleRun(sql, queue, { repositoryId, deliveryId, reason: { kind: "retry", attempt, inSeconds } }),
  };
}

function nextReason({ outcome, againInSeconds = 0 }: RunResult, attempt: number): RunTrigger | undefined {
  if (outcome === "deferred") return { kind: "deferred", inSeconds: Math.max(1, againInSeconds) };
  if (outcome !== "retrying" || attempt >= MAX_ATTEMPTS) return undefined;
  return { kind: "retry", attempt: attempt + 1, inSeconds: backoffSeconds(attempt, againInSeconds) };
}
