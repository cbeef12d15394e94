import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { WikiError } from "../errors.ts";
import { addClaim, cancelledJobs, orphanedJobs, registerWorker, releaseClaim, type WorkerLock } from "./claims.ts";
import { backoffSeconds, type Job, type JobHandler, MAX_ATTEMPTS } from "./job.ts";
import { repeat } from "./repeat.ts";
import type { JobStore } from "./store.ts";

export interface Worker {
  /** Looks for work now rather than at the next poll. */
  wake(): void;
  /** Lets running jobs finish for a while, then interrupts them and hands them back to the queue. */
  stop(drainMs: number): Promise<void>;
}

interface RunningJob {
  handler: JobHandler;
  controller: AbortController;
  ended: Promise<void>;
}

type JobOutcome =
  | { kind: "done" }
  /** The worker stopped or lost the database, so the attempt does not count. */
  | { kind: "interrupted" }
  | { kind: "threw"; error: unknown }
  /** Its worker died. */
  | { kind: "orphaned" };

const POLL_MS = 500;
const WIND_DOWN_MS = 5000;
/** An orphan is retried at once this many times. After that it backs off, since it may be what kills its workers. */
const PROMPT_RECOVERIES = 3;

const INTERRUPTED = new Error("The worker is leaving.");
const CANCELLATION = new WikiError("cancelled", {
  problem: "The run was cancelled.",
  advice: "Comment `/wiki update` to start another.",
});

/** Polls each handler's queue, and performs its due jobs up to the handler's concurrency. */
export function startWorker({ database, queue }: JobStore, handlers: JobHandler[], log: Logger): Worker {
  const running = new Map<string, RunningJob>();
  let lock: WorkerLock | undefined;
  let hasLock = false;
  let isDraining = false;

  function interruptAll(): void {
    for (const { controller } of running.values()) controller.abort(INTERRUPTED);
  }

  /** Other workers will soon take over our jobs, which must not run in two places. */
  function onLockLost(): void {
    if (hasLock) log.warn("Lost the database: interrupting running jobs");
    hasLock = false;
    interruptAll();
  }

  async function tick(): Promise<void> {
    if (!lock || !hasLock) {
      if (running.size > 0 || isDraining) return;
      await lock?.release();
      lock = await registerWorker(database, onLockLost);
      hasLock = true;
    }
    await abortCancelledJobs(lock);
    await recoverOrphans(lock);
    await startDueJobs(lock);
  }

  async function abortCancelledJobs({ workerId }: WorkerLock): Promise<void> {
    if (running.size === 0) return;
    for (const id of await cancelledJobs(database, workerId)) running.get(id)?.controller.abort(CANCELLATION);
  }

  async function recoverOrphans({ workerId }: WorkerLock): Promise<void> {
    for (const job of await orphanedJobs(database, workerId, [...running.keys()])) {
      const handler = handlers.find((candidate) => candidate.queue === job.queue);
      if (handler) await finishJob(handler, job, { kind: "orphaned" });
    }
  }

  async function startDueJobs({ workerId }: WorkerLock): Promise<void> {
    const due = await queue.queuesWithDueJobs();
    for (const handler of handlers.filter((candidate) => due.includes(candidate.queue))) {
      let free = handler.concurrency - [...running.values()].filter((job) => job.handler === handler).length;
      for (; free > 0 && hasLock && !isDraining; free--) {
        const job = await claim(handler, workerId);
        if (!job) break;
        const controller = new AbortController();
        if (!hasLock) controller.abort(INTERRUPTED);
        if (job.data.isCancelled) controller.abort(CANCELLATION);
        running.set(job.id, { handler, controller, ended: runJob(handler, job, controller.signal) });
      }
    }
  }

  function claim(handler: JobHandler, workerId: number): Promise<Job | undefined> {
    return database.transaction(async (sql) => {
      const job = await queue.take(sql, handler.queue);
      if (job) await addClaim(sql, job, workerId);
      return job;
    });
  }

  async function runJob(handler: JobHandler, job: Job, signal: AbortSignal): Promise<void> {
    const jobLog = logFor(job);
    const outcome = await handler.perform(job, { signal, log: jobLog }).then(
      (): JobOutcome => ({ kind: "done" }),
      (error): JobOutcome => (signal.reason === INTERRUPTED ? { kind: "interrupted" } : { kind: "threw", error }),
    );
    // If this fails, the claim is left behind and is later recovered as an orphan.
    await finishJob(handler, job, outcome).catch((err) => jobLog.warn({ err }, "The job could not be settled"));
    running.delete(job.id);
    ticks.wake();
  }

  /** Removes a job that has ended, and puts it back if it should be retried. */
  async function finishJob(handler: JobHandler, job: Job, outcome: JobOutcome): Promise<void> {
    const retry = nextAttempt(job.data.attempt, outcome);
    const wasOurs = await database.transaction(async (sql) => {
      if (!(await releaseClaim(sql, job.id))) return false;
      await queue.remove(sql, job);
      if (retry) await handler.requeue(sql, { ...job.data, attempt: retry.attempt }, retry.inSeconds);
      return true;
    });
    if (!wasOurs || outcome.kind === "done") return;
    const fields = { ending: outcome.kind, err: outcome.kind === "threw" ? outcome.error : undefined };
    if (retry) logFor(job).warn({ ...fields, inSeconds: Math.round(retry.inSeconds) }, "The job will be tried again");
    else logFor(job).error(fields, "The job was given up");
  }

  function logFor({ id, queue: name, data }: Job): Logger {
    const { attempt, installationId, repositoryId, deliveryId } = data;
    return log.child({ queue: name, runId: id, attempt, installationId, repositoryId, deliveryId });
  }

  async function waitForJobs(ms: number): Promise<void> {
    const allEnded = Promise.all([...running.values()].map((job) => job.ended));
    await Promise.race([allEnded, sleep(ms, undefined, { ref: false })]);
  }

  const ticks = repeat(POLL_MS, log, "The worker cannot use the database", tick);

  return {
    wake: ticks.wake,
    async stop(drainMs) {
      isDraining = true;
      await waitForJobs(drainMs);
      await ticks.stop();
      interruptAll();
      await waitForJobs(WIND_DOWN_MS);
      await lock?.release();
    },
  };
}

/** Undefined when the job is not to be retried. */
function nextAttempt(attempt: number, outcome: JobOutcome): { attempt: number; inSeconds: number } | undefined {
  if (outcome.kind === "done") return undefined;
  if (outcome.kind === "interrupted") return { attempt, inSeconds: 0 };
  if (attempt >= MAX_ATTEMPTS) return undefined;
  if (outcome.kind === "orphaned") {
    const isPrompt = attempt <= PROMPT_RECOVERIES;
    return { attempt: attempt + 1, inSeconds: isPrompt ? 0 : backoffSeconds(attempt - PROMPT_RECOVERIES) };
  }
  const explained = outcome.error instanceof WikiError ? outcome.error : undefined;
  if (explained && explained.retryAfterSeconds === undefined) return undefined;
  return { attempt: attempt + 1, inSeconds: backoffSeconds(attempt, explained?.retryAfterSeconds) };
}
