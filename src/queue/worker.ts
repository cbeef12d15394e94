import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import { WikiError } from "../errors.ts";
import { addClaim, announceWorker, cancelledJobs, orphanedJobs, type Presence } from "./claims.ts";
import { finishJob, type JobOutcome } from "./finish-job.ts";
import type { JobHandler } from "./handler.ts";
import type { Job } from "./job.ts";
import { repeat } from "./repeat.ts";
import type { Store } from "./store.ts";

export interface Worker {
  /** Looks for work now rather than at the next poll. */
  wake(): void;
  /** Lets running jobs finish for a while, then interrupts them and hands them back to the queue. */
  stop(drainMs: number): Promise<void>;
}

interface RunningJob {
  lane: JobHandler;
  controller: AbortController;
  ended: Promise<void>;
}

const POLL_MS = 500;
const WIND_DOWN_MS = 5000;

const LEAVING = new Error("The worker is leaving.");

export function startWorker(store: Store, lanes: JobHandler[], log: Logger): Worker {
  const { database, queue } = store;
  const running = new Map<string, RunningJob>();
  let presence: Presence | undefined;
  let isPresent = false;
  let isDraining = false;

  function interruptAll(): void {
    for (const { controller } of running.values()) controller.abort(LEAVING);
  }

  /** Others will soon take over our jobs, so they must stop here first. */
  function onPresenceLost(): void {
    if (isPresent) log.warn("Lost the database: interrupting running jobs");
    isPresent = false;
    interruptAll();
  }

  async function tick(): Promise<void> {
    if (!presence || !isPresent) {
      if (running.size > 0 || isDraining) return;
      await presence?.leave();
      presence = await announceWorker(database, onPresenceLost);
      isPresent = true;
    }
    await passOnCancellations(presence);
    await recoverOrphans(presence);
    await fillLanes(presence);
  }

  async function passOnCancellations({ workerId }: Presence): Promise<void> {
    if (running.size === 0) return;
    for (const id of await cancelledJobs(database, workerId)) {
      const trouble = { problem: "The run was cancelled.", advice: "Comment `/wiki update` to start another." };
      running.get(id)?.controller.abort(new WikiError("cancelled", trouble));
    }
  }

  async function recoverOrphans({ workerId }: Presence): Promise<void> {
    for (const job of await orphanedJobs(database, workerId, [...running.keys()])) {
      const lane = lanes.find((candidate) => candidate.queue === job.queue);
      if (lane) await finishJob(store, lane, job, { kind: "orphaned" }, logFor(job));
    }
  }

  async function fillLanes({ workerId }: Presence): Promise<void> {
    for (const lane of lanes) {
      let free = lane.concurrency - [...running.values()].filter((job) => job.lane === lane).length;
      for (; free > 0 && isPresent && !isDraining; free--) {
        const job = await claim(lane, workerId);
        if (!job) break;
        const controller = new AbortController();
        if (!isPresent) controller.abort(LEAVING);
        running.set(job.id, { lane, controller, ended: carryOut(lane, job, controller.signal) });
      }
    }
  }

  function claim(lane: JobHandler, workerId: number): Promise<Job | undefined> {
    return database.transaction(async (sql) => {
      const job = await queue.take(sql, lane.queue);
      if (job) await addClaim(sql, job, workerId);
      return job;
    });
  }

  async function carryOut(lane: JobHandler, job: Job, signal: AbortSignal): Promise<void> {
    const jobLog = logFor(job);
    const ending = await lane.perform(job, { signal, log: jobLog }).then(
      (): JobOutcome => ({ kind: "done" }),
      (error): JobOutcome => (signal.reason === LEAVING ? { kind: "interrupted" } : { kind: "threw", error }),
    );
    // If this fails, the claim is left behind and is later recovered as an orphan.
    await finishJob(store, lane, job, ending, jobLog).catch((err) =>
      jobLog.warn({ err }, "The job could not be settled"),
    );
    running.delete(job.id);
    ticks.wake();
  }

  function logFor({ id, queue: name, data }: Job): Logger {
    const { attempt, installationId, repositoryId, deliveryId } = data;
    return log.child({ queue: name, runId: id, attempt, installationId, repositoryId, deliveryId });
  }

  async function waitForJobs(ms: number): Promise<void> {
    const allEnded = Promise.all([...running.values()].map((job) => job.ended));
    await Promise.race([allEnded, sleep(ms, undefined, { ref: false })]);
  }

  const ticks = repeat({ everyMs: POLL_MS, work: tick, log, trouble: "The worker cannot use the database" });

  return {
    wake: ticks.wake,
    async stop(drainMs) {
      isDraining = true;
      await waitForJobs(drainMs);
      await ticks.stop();
      interruptAll();
      await waitForJobs(WIND_DOWN_MS);
      await presence?.leave();
    },
  };
}
