import { type Database, LOCKS, type Sql, select, selectOne } from "../database/database.ts";
import type { Job, QueueName } from "./job.ts";

/**
 * A claim is a row that ties a running job to its worker. A worker counts as alive while it holds its advisory lock.
 * PostgreSQL releases the lock when the connection closes: at once if the worker is killed, never if it is only slow.
 */
export interface WorkerLock {
  workerId: number;
  release(): Promise<void>;
}

/** Time for a living worker that has lost its connection to stop what it was doing. */
const ORPHAN_GRACE_SECONDS = 3;

export async function registerWorker(database: Database, onLost: () => void): Promise<WorkerLock> {
  const session = await database.session(onLost);
  try {
    const { id } = await selectOne<{ id: number }>(session, "SELECT nextval('worker_ids')::int AS id");
    await session.executeSql(`SELECT pg_advisory_lock(${LOCKS.worker}, $1)`, [id]);
    return { workerId: id, release: session.close };
  } catch (error) {
    await session.close();
    throw error;
  }
}

export async function addClaim(sql: Sql, job: Job, workerId: number): Promise<void> {
  await sql.executeSql(
    "INSERT INTO claims (job_id, queue, data, repository_id, worker_id) VALUES ($1, $2, $3, $4, $5)",
    [job.id, job.queue, JSON.stringify(job.data), job.data.repositoryId ?? null, workerId],
  );
}

/** False when another worker has already released it. */
export async function releaseClaim(sql: Sql, jobId: string): Promise<boolean> {
  const released = await select(sql, "DELETE FROM claims WHERE job_id = $1 RETURNING job_id", [jobId]);
  return released.length > 0;
}

/** False when none of the repositories has a run, or another job that can be cancelled, in progress. */
export async function cancelRuns(sql: Sql, repositoryIds: number[]): Promise<boolean> {
  const cancelled = await select(
    sql,
    `UPDATE claims SET is_cancelled = true
     WHERE repository_id = ANY($1) AND (queue = 'runs' OR data::jsonb @> '{"isCancellable": true}') RETURNING job_id`,
    [repositoryIds],
  );
  return cancelled.length > 0;
}

export async function cancelPullChecks(sql: Sql, repositoryIds: number[]): Promise<void> {
  const statement = "UPDATE claims SET is_cancelled = true WHERE repository_id = ANY($1) AND queue = 'pulls'";
  await sql.executeSql(statement, [repositoryIds]);
}

export async function cancelledJobs(sql: Sql, workerId: number): Promise<string[]> {
  const statement = "SELECT job_id FROM claims WHERE worker_id = $1 AND is_cancelled";
  return (await select<{ job_id: string }>(sql, statement, [workerId])).map((row) => row.job_id);
}

/** Jobs whose worker is gone, and this worker's own that it could not release when they ended. */
export async function orphanedJobs(sql: Sql, workerId: number, runningIds: string[]): Promise<Job[]> {
  const rows = await select<{ job_id: string; queue: QueueName; data: string }>(
    sql,
    `WITH noticed AS (
       UPDATE claims SET orphaned_at = now()
       WHERE orphaned_at IS NULL AND CASE WHEN worker_id = $1 THEN job_id <> ALL($2::uuid[]) ELSE worker_id NOT IN (
         SELECT objid::int FROM pg_locks
         WHERE locktype = 'advisory' AND classid = ${LOCKS.worker}
           AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
       ) END
     )
     SELECT job_id, queue, data FROM claims WHERE orphaned_at < now() - interval '${ORPHAN_GRACE_SECONDS} seconds'`,
    [workerId, runningIds],
  );
  return rows.map((row) => ({ id: row.job_id, queue: row.queue, data: JSON.parse(row.data) }));
}
