import type { Logger } from "pino";
import type { Sql } from "../database/database.ts";
import type { Job, JobData, QueueName } from "./job.ts";

/** How one queue's jobs are carried out. */
export interface JobHandler<Data extends JobData = JobData> {
  queue: QueueName;
  concurrency: number;
  /** Throwing has the job tried again later. */
  perform(job: Job<Data>, context: { signal: AbortSignal; log: Logger }): Promise<void>;
  /** Puts the job back, in the transaction that removes its last try. */
  requeue(sql: Sql, data: Data, inSeconds: number): Promise<void>;
}

export const MAX_ATTEMPTS = 10;

const FIRST_WAIT_SECONDS = 2;
const LONGEST_WAIT_SECONDS = 6 * 3600;

/** 2 s, 8 s, 32 s and so on, spread a little so that jobs that failed together do not return together. */
export function backoffSeconds(failedAttempt: number, leastSeconds = 0): number {
  const wait = Math.min(FIRST_WAIT_SECONDS * 4 ** (failedAttempt - 1), LONGEST_WAIT_SECONDS);
  return Math.max(leastSeconds, wait) + (Math.random() * wait) / 4;
}
