import { select } from "../../database/database.ts";
import { NO_USAGE } from "../../model/model.ts";
import { backoffSeconds, type JobHandler } from "../../queue/job.ts";
import type { JobContext } from "../context.ts";
import type { Runner } from "../runner/index.ts";
import { servicesFor } from "../services.ts";
import { type PullCheckData, requeuePullCheck } from "./schedule.ts";

export const PULL_CHECK_OUTCOMES = ["reported", "silent", "skipped", "deferred", "failed"] as const;

/** Past this, a check is too late to help. It also rules out waiting for tomorrow's spend limit. */
const LONGEST_RETRY_SECONDS = 3600;
const MAX_CHECK_ATTEMPTS = 5;

/** Takes jobs from the `pulls` queue, in slots of their own. */
export function pullRequestHandler(context: JobContext, check: Runner["checkPullRequest"]): JobHandler<PullCheckData> {
  const { database, queue } = context.store;
  return {
    queue: "pulls",
    concurrency: Math.ceil(context.environment.WIKI_CONCURRENCY / 2),
    async perform({ data }, { signal, log }) {
      // The row is newer than the job. Touching it has the repository's folder measured again.
      const [repository] = await select<{ installationId: number }>(
        database,
        `UPDATE repositories SET heard_at = now() WHERE id = $1 RETURNING installation_id AS "installationId"`,
        [data.repositoryId],
      );
      if (!repository) return;

      const services = servicesFor(context, data.repositoryId, log);
      const finished = await check({ ...data, ...repository, signal }, services).catch((bug: unknown) => {
        if (!signal.aborted) context.observer.pullCheckEnded({ outcome: "failed", detail: "", usage: NO_USAGE });
        throw bug;
      });
      signal.throwIfAborted();
      context.observer.pullCheckEnded(finished);
      const { outcome, detail, usage, error, againInSeconds } = finished;
      const fields = { pullNumber: data.pullNumber, outcome, detail, usd: usage.usd, problem: error?.problem };
      log[error ? "warn" : "info"](fields, "Pull request checked");

      const retry = error?.retryAfterSeconds ?? Infinity;
      const isRetried = retry <= LONGEST_RETRY_SECONDS && data.attempt < MAX_CHECK_ATTEMPTS;
      const [attempt, inSeconds] = isRetried
        ? [data.attempt + 1, backoffSeconds(data.attempt, retry)]
        : [data.attempt, againInSeconds];
      if (inSeconds === undefined) return;
      await database.transaction((sql) => requeuePullCheck(sql, queue, { ...data, attempt }, inSeconds));
    },
    requeue: (sql, data, inSeconds) => requeuePullCheck(sql, queue, data, inSeconds),
  };
}
