// All that reads or writes pg-boss's table directly. Its own findJobs and upsert take the embedded engine
// several times as long, on the path of every push, and it has no way to drop or count jobs as we need.
import { type Sql, select } from "../database/database.ts";
import { groupOf, type NewJob, priorityOf, type QueueName } from "./job.ts";

export const SCHEMA = "wikiwright_queue";

const IS_WAITING = "name = $1 AND state < 'active'";

export interface QueueCount {
  queue: QueueName;
  state: "running" | "due" | "scheduled";
  jobs: number;
  longestWaitSeconds: number;
}

export async function waitingData<Data>(sql: Sql, queue: QueueName, key: string): Promise<Data | undefined> {
  const statement = `SELECT data FROM ${SCHEMA}.job WHERE ${IS_WAITING} AND singleton_key = $2`;
  const [job] = await select<{ data: Data }>(sql, statement, [queue, key]);
  return job?.data;
}

/** False when no job was waiting under that key. */
export async function replaceWaiting(sql: Sql, job: NewJob): Promise<boolean> {
  const [at, inSeconds] = job.due instanceof Date ? [job.due, 0] : [null, job.due];
  const replaced = await select(
    sql,
    `UPDATE ${SCHEMA}.job
     SET data = $3::text::jsonb, priority = $4, group_id = $5, start_after = coalesce($6, now()) + make_interval(secs => $7)
     WHERE ${IS_WAITING} AND singleton_key = $2 RETURNING id`,
    [job.queue, job.key, JSON.stringify(job.data), priorityOf(job), groupOf(job), at, inSeconds],
  );
  return replaced.length > 0;
}

export async function dropWaiting(sql: Sql, queue: QueueName, keys: string[]): Promise<string[]> {
  const dropped = await select<{ key: string }>(
    sql,
    `DELETE FROM ${SCHEMA}.job WHERE ${IS_WAITING} AND singleton_key = ANY($2) RETURNING singleton_key AS key`,
    [queue, keys],
  );
  return dropped.map((row) => row.key);
}

/** A push that is not yet folded into a job counts as a run that is due. */
export function countJobs(sql: Sql): Promise<QueueCount[]> {
  return select<QueueCount>(
    sql,
    `SELECT name AS queue,
            CASE WHEN state = 'active' THEN 'running' WHEN start_after <= now() THEN 'due' ELSE 'scheduled' END AS state,
            count(*) AS jobs,
            extract(epoch FROM now() - min(start_after))::float8 AS "longestWaitSeconds"
     FROM (SELECT name, state::text, start_after FROM ${SCHEMA}.job
           UNION ALL SELECT 'runs', 'created', received_at FROM pushes) AS jobs
     GROUP BY 1, 2`,
  );
}
