import type { Logger } from "pino";
import { WikiError } from "../errors.ts";
import { releaseClaim } from "./claims.ts";
import { backoffSeconds, type JobHandler, MAX_ATTEMPTS } from "./handler.ts";
import type { Job } from "./job.ts";
import type { Store } from "./store.ts";

export type JobOutcome =
  | { kind: "done" }
  /** The worker was told to leave: not the job's fault. */
  | { kind: "interrupted" }
  | { kind: "threw"; error: unknown }
  | { kind: "orphaned" };

/** Past this many, the job itself may be what kills its workers. */
const PROMPT_RECOVERIES = 3;

/** Removes a job that has ended, and puts it back if it deserves another try. */
export async function finishJob(
  store: Store,
  lane: JobHandler,
  job: Job,
  ending: JobOutcome,
  log: Logger,
): Promise<void> {
  const retry = nextTry(job.data.attempt, ending);
  const wasOurs = await store.database.transaction(async (sql) => {
    if (!(await releaseClaim(sql, job.id))) return false;
    await store.queue.remove(sql, job);
    if (retry) await lane.requeue(sql, { ...job.data, attempt: retry.attempt }, retry.inSeconds);
    return true;
  });
  if (!wasOurs || ending.kind === "done") return;
  const facts = { ending: ending.kind, err: ending.kind === "threw" ? ending.error : undefined };
  if (retry) log.warn({ ...facts, inSeconds: Math.round(retry.inSeconds) }, "The job will be tried again");
  else log.error(facts, "The job was given up");
}

function nextTry(attempt: number, ending: JobOutcome): { attempt: number; inSeconds: number } | undefined {
  if (ending.kind === "done") return undefined;
  if (ending.kind === "interrupted") return { attempt, inSeconds: 0 };
  if (attempt >= MAX_ATTEMPTS) return undefined;
  if (ending.kind === "orphaned") {
    const isPrompt = attempt <= PROMPT_RECOVERIES;
    return { attempt: attempt + 1, inSeconds: isPrompt ? 0 : backoffSeconds(attempt - PROMPT_RECOVERIES) };
  }
  const explained = ending.error instanceof WikiError ? ending.error : undefined;
  if (explained && explained.retryAfterSeconds === undefined) return undefined;
  return { attempt: attempt + 1, inSeconds: backoffSeconds(attempt, explained?.retryAfterSeconds) };
}
