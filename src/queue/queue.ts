// pg-boss creates, sends and fetches jobs. The rest is SQL on its table: its findJobs and upsert take the embedded
// engine several times as long, on the path of every push, and it cannot drop or count jobs as we need.
import { PgBoss } from "pg-boss";
import type { Logger } from "pino";
import { type Database, type Sql, select } from "../database/database.ts";
import { type Job, type JobData, type NewJob, QUEUE_NAMES, QUEUE_POLICIES, type QueueName } from "./job.ts";

const SCHEMA = "wikiwright_queue";
const IS_WAITING = "name = $1 AND state < 'active'";
const URGENT = 1;

interface QueueCount {
  queue: QueueName;
  state: "running" | "due" | "scheduled";
  jobs: number;
  longestWaitSeconds: number;
}

export class Queue {
  readonly #database: Database;
  readonly #boss: PgBoss;
  /** For each queue, the installations that have had their turn in this round. */
  readonly #served = new Map<QueueName, string[]>();

  constructor(database: Database, boss: PgBoss) {
    this.#database = database;
    this.#boss = boss;
  }

  /** On a `stately` queue, replaces the job waiting under the same key. */
  async put(db: Sql, { queue, key, data, due, isUrgent }: NewJob): Promise<void> {
    const priority = isUrgent ? URGENT : 0;
    const groupId = String(data.installationId ?? "all");
    if (QUEUE_POLICIES[queue] === "stately") {
      const [at, inSeconds] = due instanceof Date ? [due, 0] : [null, due];
      const replaced = await select(
        db,
        `UPDATE ${SCHEMA}.job
         SET data = $3::text::jsonb, priority = $4, group_id = $5,
             start_after = coalesce($6, now()) + make_interval(secs => $7)
         WHERE ${IS_WAITING} AND singleton_key = $2 RETURNING id`,
        [queue, key, JSON.stringify(data), priority, groupId, at, inSeconds],
      );
      if (replaced.length > 0) return;
    }
    const startAfter = due instanceof Date ? due : `${due.toFixed(3)} seconds`;
    await this.#boss.send(queue, data, { db, singletonKey: key, startAfter, priority, group: { id: groupId } });
  }

  /** One cheap look, which spares an idle worker a transaction for each queue. */
  async queuesWithDueJobs(): Promise<QueueName[]> {
    const statement = `SELECT DISTINCT name FROM ${SCHEMA}.job WHERE state < 'active' AND start_after <= now()`;
    return (await select<{ name: QueueName }>(this.#database, statement)).map(({ name }) => name);
  }

  /** Urgent jobs first; then installations take turns, however many jobs each has. */
  async take(db: Sql, queue: QueueName): Promise<Job | undefined> {
    let ignoreGroups = this.#served.get(queue) ?? [];
    const filters = ignoreGroups.length > 0 ? [{ minPriority: URGENT }, { ignoreGroups }, {}] : [{}];
    for (const filter of filters) {
      // Every installation with a due job has had its turn, so a new round begins.
      if (filter === filters.at(-1)) {
        ignoreGroups = [];
        this.#served.set(queue, ignoreGroups);
      }
      const [job] = await this.#boss.fetch<JobData>(queue, { ...filter, db });
      if (!job) continue;
      if (job.groupId && !ignoreGroups.includes(job.groupId)) ignoreGroups.push(job.groupId);
      return { id: job.id, queue, data: job.data };
    }
    return undefined;
  }

  async remove(db: Sql, job: Job): Promise<void> {
    await this.#boss.deleteJob(job.queue, job.id, { db });
  }

  async waiting<Data extends JobData>(sql: Sql, queue: QueueName, key: string): Promise<Data | undefined> {
    const statement = `SELECT data FROM ${SCHEMA}.job WHERE ${IS_WAITING} AND singleton_key = $2`;
    const [job] = await select<{ data: Data }>(sql, statement, [queue, key]);
    return job?.data;
  }

  /** Returns the keys that had a job waiting. */
  async dropWaiting(sql: Sql, queue: QueueName, keys: string[]): Promise<string[]> {
    const dropped = await select<{ key: string }>(
      sql,
      `DELETE FROM ${SCHEMA}.job WHERE ${IS_WAITING} AND singleton_key = ANY($2) RETURNING singleton_key AS key`,
      [queue, keys],
    );
    return dropped.map((row) => row.key);
  }

  /** Marks a repository's waiting jobs that can be cancelled, and makes them due. False when there is none. */
  async cancelWaiting(sql: Sql, repositoryId: number): Promise<boolean> {
    const cancelled = await select(
      sql,
      `UPDATE ${SCHEMA}.job SET data = data || '{"isCancelled": true}', start_after = now()
       WHERE state < 'active' AND data @> $1::text::jsonb RETURNING id`,
      [JSON.stringify({ repositoryId, isCancellable: true })],
    );
    return cancelled.length > 0;
  }

  /** A push that is not yet scheduled counts as a run that is due. */
  counts(): Promise<QueueCount[]> {
    return select<QueueCount>(
      this.#database,
      `SELECT name AS queue,
            CASE WHEN state = 'active' THEN 'running' WHEN start_after <= now() THEN 'due' ELSE 'scheduled' END AS state,
            count(*) AS jobs,
            extract(epoch FROM now() - min(start_after))::float8 AS "longestWaitSeconds"
     FROM (SELECT name, state::text, start_after FROM ${SCHEMA}.job
           UNION ALL SELECT 'runs', 'created', received_at FROM pushes) AS jobs
     GROUP BY 1, 2`,
    );
  }

  close(): Promise<void> {
    return this.#boss.stop({ graceful: false });
  }
}

export async function openQueue(database: Database, log: Logger): Promise<Queue> {
  const boss = new PgBoss({
    db: { executeSql: database.executeSql },
    backend: database.kind === "embedded" ? "pglite" : "postgres",
    schema: SCHEMA,
    // Supervision would hand a slow or frozen worker's job to a second one. See claims.ts for what we do instead.
    supervise: false,
    schedule: false,
    registerInstance: false,
    openTelemetry: { enabled: false },
  });
  boss.on("error", (error) => log.warn({ err: error }, "The queue could not reach the database"));
  try {
    await boss.start();
    for (const [name, policy] of Object.entries(QUEUE_POLICIES)) await boss.createQueue(name, { policy });
    // Fills pg-boss's cache now: doing so later, inside a transaction, would wait for the embedded engine for ever.
    for (const name of QUEUE_NAMES) await boss.findJobs(name, { limit: 1 });
    return new Queue(database, boss);
  } catch (error) {
    await boss.stop({ graceful: false });
    throw error;
  }
}
