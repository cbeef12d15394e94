import { PgBoss } from "pg-boss";
import type { Logger } from "pino";
import { type Database, type Sql, select } from "../database/database.ts";

/** Both policies run one job at a time per key. `stately` also keeps at most one waiting. */
const POLICIES = { runs: "stately", commands: "singleton", listings: "stately" } as const;
const SCHEMA = "wikiwright_queue";
const URGENT = 1;

export type QueueName = keyof typeof POLICIES;

/** Jobs say only where to look. What is there is read when they run. */
export interface JobData {
  /** Counts from 1. */
  attempt: number;
  installationId?: number;
  repositoryId?: number;
  deliveryId?: string;
}

export interface Job<Data extends JobData = JobData> {
  id: string;
  queue: QueueName;
  data: Data;
}

interface NewJob<Data extends JobData = JobData> {
  queue: QueueName;
  key: string;
  data: Data;
  /** A time, or seconds from now. The database's clock decides both, since machines' clocks differ. */
  due: Date | number;
  isUrgent: boolean;
}

interface QueueCount {
  queue: QueueName;
  state: "running" | "due" | "scheduled";
  jobs: number;
  longestWaitSeconds: number;
}

export interface Queue {
  /** On a `stately` queue, takes the place of the job waiting under the same key. */
  put(sql: Sql, job: NewJob): Promise<void>;
  waiting<Data extends JobData>(sql: Sql, queue: QueueName, key: string): Promise<Job<Data> | undefined>;
  /** Urgent jobs first; then installations take turns, however many jobs each has. */
  take(sql: Sql, queue: QueueName): Promise<Job | undefined>;
  remove(sql: Sql, job: Job): Promise<void>;
  /** Gives the keys that had a job waiting. */
  dropWaiting(sql: Sql, queue: QueueName, keys: string[]): Promise<string[]>;
  counts(): Promise<QueueCount[]>;
  close(): Promise<void>;
}

export async function openQueue(database: Database, log: Logger): Promise<Queue> {
  const boss = await startBoss(database, log);
  const served: Record<QueueName, string[]> = { runs: [], commands: [], listings: [] };

  async function take(db: Sql, queue: QueueName): Promise<Job | undefined> {
    const ignoreGroups = served[queue];
    const choices = ignoreGroups.length > 0 ? [{ minPriority: URGENT }, { ignoreGroups }, {}] : [{}];
    for (const choice of choices) {
      // Nobody else is waiting for a turn, so a new round begins.
      if (choice === choices.at(-1)) served[queue] = [];
      const [job] = await boss.fetch<JobData>(queue, { ...choice, db });
      if (!job) continue;
      if (job.groupId && !served[queue].includes(job.groupId)) served[queue].push(job.groupId);
      return { id: job.id, queue, data: job.data };
    }
    return undefined;
  }

  return {
    take,
    async put(db, { queue, key, data, due, isUrgent }) {
      const group = { id: String(data.installationId ?? "all") };
      const startAfter = due instanceof Date ? due : `${due.toFixed(3)} seconds`;
      const options = { db, group, singletonKey: key, startAfter, priority: isUrgent ? URGENT : 0 };
      if (POLICIES[queue] === "stately") await boss.upsert(queue, data, options);
      else await boss.send(queue, data, options);
    },
    async waiting<Data extends JobData>(db: Sql, queue: QueueName, key: string) {
      const [job] = await boss.findJobs<Data>(queue, { key, queued: true, db });
      return job && { id: job.id, queue, data: job.data };
    },
    async remove(db, job) {
      await boss.deleteJob(job.queue, job.id, { db });
    },
    dropWaiting,
    counts: () => countJobs(database),
    close: () => boss.stop({ graceful: false }),
  };
}

async function startBoss(database: Database, log: Logger): Promise<PgBoss> {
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
    for (const [name, policy] of Object.entries(POLICIES)) await boss.createQueue(name, { policy });
    // Fills pg-boss's cache now: doing so later, inside a transaction, would wait for the embedded engine for ever.
    for (const name of Object.keys(POLICIES)) await boss.findJobs(name, { limit: 1 });
    return boss;
  } catch (error) {
    await boss.stop({ graceful: false });
    throw error;
  }
}

/** One statement however many keys: pg-boss would need a search for each. */
async function dropWaiting(sql: Sql, queue: QueueName, keys: string[]): Promise<string[]> {
  const dropped = await select<{ key: string }>(
    sql,
    `DELETE FROM ${SCHEMA}.job WHERE name = $1 AND singleton_key = ANY($2) AND state < 'active'
     RETURNING singleton_key AS key`,
    [queue, keys],
  );
  return dropped.map((row) => row.key);
}

/** pg-boss's own counts are refreshed by its supervision, which is off. */
function countJobs(sql: Sql): Promise<QueueCount[]> {
  return select<QueueCount>(
    sql,
    `SELECT name AS queue,
            CASE WHEN state = 'active' THEN 'running' WHEN start_after <= now() THEN 'due' ELSE 'scheduled' END AS state,
            count(*) AS jobs,
            extract(epoch FROM now() - min(start_after))::float8 AS "longestWaitSeconds"
     FROM ${SCHEMA}.job GROUP BY 1, 2`,
  );
}
