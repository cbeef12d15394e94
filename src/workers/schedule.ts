// Decides when a repository's run is due. A repository has at most one waiting job, and every trigger is merged into
// it. That is the debounce: each push moves the job's due time back, up to a limit.
import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Sql, select } from "../database/database.ts";
import { type RepositoryRef, rememberRepository } from "../database/repositories.ts";
import type { Queue } from "../queue/queue.ts";
import type { JobContext } from "./context.ts";

/** Why a repository needs a run. */
export type RunTrigger =
  | { kind: "command" }
  | { kind: "installed" }
  /** Reconciliation found it behind. */
  | { kind: "listed" }
  | { kind: "push"; debounceSeconds: number }
  /** A schedule or a spend limit named a time. */
  | { kind: "deferred"; inSeconds: number }
  | { kind: "retry"; attempt: number; inSeconds: number };

/** The times that the merged triggers ask for, in epoch milliseconds. Stored in the job. */
interface RunTiming {
  attempt: number;
  commandAt?: number;
  retryAt?: number;
  /** The earliest time asked for by an installation, reconciliation or a deferred run. */
  fixedAt?: number;
  /** When the burst of pushes will have been quiet for long enough, and the latest that it may wait. */
  quietAt?: number;
  latestAt?: number;
}

export interface RunData extends RunTiming, RepositoryRef {
  deliveryId?: string;
  /** Handed from each attempt to the next. A job that an earlier release queued has none. */
  runId?: string;
}

/** A repository that is never quiet still gets a run after this many debounce periods. */
const LONGEST_WAIT_IN_DEBOUNCES = 10;

/** Only saves a row, so that the webhook is answered quickly. `scheduleNextPush` later turns it into a `runs` job. */
export async function savePush(sql: Sql, push: RepositoryRef, deliveryId: string): Promise<void> {
  await sql.executeSql("INSERT INTO pushes (repository_id, installation_id, delivery_id) VALUES ($1, $2, $3)", [
    push.repositoryId,
    push.installationId,
    deliveryId,
  ]);
}

/** Turns the saved pushes of the repository that has waited longest into one run. False when none is saved. */
export async function scheduleNextPush({ store, environment }: JobContext): Promise<boolean> {
  const startedAt = performance.now();
  const wasWaiting = await store.database.transaction(async (sql) => {
    const [latest] = await select<RepositoryRef & { deliveryId: string }>(
      sql,
      `WITH taken AS (
         DELETE FROM pushes WHERE id IN (
           SELECT id FROM pushes
           WHERE repository_id = (SELECT repository_id FROM pushes ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED)
           FOR UPDATE SKIP LOCKED
         ) RETURNING *
       )
       SELECT repository_id AS "repositoryId", installation_id AS "installationId", delivery_id AS "deliveryId"
       FROM taken ORDER BY id DESC LIMIT 1`,
    );
    if (!latest) return false;
    await rememberRepository(sql, latest);
    const reason = { kind: "push", debounceSeconds: environment.WIKI_DEBOUNCE_SECONDS } as const;
    await scheduleRun(sql, store.queue, { ...latest, reason });
    return true;
  });
  // The embedded database runs on the thread that answers webhooks. Pause, so that webhooks are not held up.
  if (wasWaiting && store.database.kind === "embedded") await sleep(2 * (performance.now() - startedAt));
  return wasWaiting;
}

/** Creates or updates the repository's waiting job. Needs a transaction; does nothing for an unknown repository. */
export async function scheduleRun(
  sql: Sql,
  queue: Queue,
  request: { repositoryId: number; reason: RunTrigger; deliveryId?: string; runId?: string },
): Promise<void> {
  const { repositoryId } = request;
  // Locks the row, so that two processes cannot overwrite each other's trigger.
  const [repository] = await select<{ installationId: number; now: Date }>(
    sql,
    `UPDATE repositories SET is_started = true WHERE id = $1 RETURNING installation_id AS "installationId", now()`,
    [repositoryId],
  );
  if (!repository) return;

  const key = String(repositoryId);
  const waiting = await queue.waiting<RunData>(sql, "runs", key);
  const timing = addReason(waiting ?? { attempt: 1 }, request.reason, repository.now.getTime());
  const deliveryId = request.deliveryId ?? waiting?.deliveryId;
  // A command begins a new run, with its own spend limit, even while an earlier one waits to go on.
  const continued = timing.commandAt === undefined ? (request.runId ?? waiting?.runId) : undefined;
  const runId = continued ?? randomUUID();
  const data: RunData = { ...timing, repositoryId, installationId: repository.installationId, deliveryId, runId };
  await queue.put(sql, {
    queue: "runs",
    key,
    data,
    due: new Date(dueAt(timing)),
    isUrgent: timing.commandAt !== undefined,
  });
}

export function addReason(timing: RunTiming, reason: RunTrigger, now: number): RunTiming {
  const after = (seconds: number): number => now + Math.round(seconds * 1000);
  switch (reason.kind) {
    case "command":
      return { ...timing, commandAt: timing.commandAt ?? now };
    case "installed":
      return { ...timing, fixedAt: earliest(timing.fixedAt, now) };
    case "listed":
      // If pushes are already being debounced, no webhook was missed, and the debounce goes on.
      return timing.quietAt === undefined ? { ...timing, fixedAt: earliest(timing.fixedAt, now) } : timing;
    case "deferred":
      return { ...timing, fixedAt: earliest(timing.fixedAt, after(reason.inSeconds)) };
    case "retry":
      return { ...timing, attempt: reason.attempt, retryAt: after(reason.inSeconds) };
    case "push": {
      const latestAt = timing.latestAt ?? after(reason.debounceSeconds * LONGEST_WAIT_IN_DEBOUNCES);
      return { ...timing, quietAt: after(reason.debounceSeconds), latestAt };
    }
  }
}

/** Nothing delays a command. Only a command brings a retry forward, since it may be waiting out a rate limit. */
export function dueAt(timing: RunTiming): number {
  return timing.commandAt ?? timing.retryAt ?? earliest(timing.fixedAt, timing.quietAt, timing.latestAt);
}

function earliest(...times: (number | undefined)[]): number {
  return Math.min(...times.filter((time) => time !== undefined));
}
