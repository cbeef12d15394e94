import type { Logger } from "pino";
import type { Sql } from "../database/database.ts";

/**
 * One queue for each kind of job. To add a kind, name its queue here and list its handler in workers/index.ts.
 * Both of pg-boss's policies run one job at a time per key; `stately` also keeps at most one waiting.
 * The names are stored: `runs` is served by workers/repository, `listings` by workers/reconcile,
 * and `pulls` by workers/pull-request.
 */
export const QUEUE_POLICIES = {
  runs: "stately",
  commands: "singleton",
  listings: "stately",
  pulls: "stately",
} as const;

export type QueueName = keyof typeof QUEUE_POLICIES;

export const QUEUE_NAMES = Object.keys(QUEUE_POLICIES) as QueueName[];

/** A job holds only ids. It reads the current state from GitHub when it runs. */
export interface JobData {
  /** Counts from 1. */
  attempt: number;
  installationId?: number;
  repositoryId?: number;
  deliveryId?: string;
  /** `/wiki cancel` stops it, as it does any running job of `runs`. */
  isCancellable?: boolean;
  /** It was cancelled while it waited, and starts with its signal aborted so that it can say so. */
  isCancelled?: boolean;
}

export interface Job<Data extends JobData = JobData> {
  id: string;
  queue: QueueName;
  data: Data;
}

export interface NewJob<Data extends JobData = JobData> {
  queue: QueueName;
  key: string;
  data: Data;
  /** A time, or seconds from now. The database's clock decides both, since machines' clocks differ. */
  due: Date | number;
  isUrgent: boolean;
}

/** How one queue's jobs are carried out. */
export interface JobHandler<Data extends JobData = JobData> {
  queue: QueueName;
  concurrency: number;
  /** If it throws, the job is retried, unless the error is a WikiError without `retryAfterSeconds`. */
  perform(job: Job<Data>, context: { signal: AbortSignal; log: Logger }): Promise<void>;
  /** Queues the next attempt, in the transaction that removes the failed one. */
  requeue(sql: Sql, data: Data, inSeconds: number): Promise<void>;
}

export const MAX_ATTEMPTS = 10;

const FIRST_WAIT_SECONDS = 2;
const LONGEST_WAIT_SECONDS = 6 * 3600;

/** 2 s, 8 s, 32 s and so on, with jitter so that jobs that failed together do not retry together. */
export function backoffSeconds(failedAttempt: number, leastSeconds = 0): number {
  const wait = Math.min(FIRST_WAIT_SECONDS * 4 ** (failedAttempt - 1), LONGEST_WAIT_SECONDS);
  return Math.max(leastSeconds, wait) + (Math.random() * wait) / 4;
}
