import { PgBoss } from "pg-boss";
import type { Logger } from "pino";
import type { Database, Sql } from "../database/database.ts";
import { groupOf, type Job, type JobData, type NewJob, priorityOf, type QueueName, URGENT } from "./job.ts";
import { countJobs, dropWaiting, type QueueCount, replaceWaiting, SCHEMA, waitingData } from "./job-table.ts";

/** Both policies run one job at a time per key. `stately` also keeps at most one waiting. */
const POLICIES = { runs: "stately", commands: "singleton", listings: "stately" } satisfies Record<QueueName, string>;

export interface Queue {
  /** On a `stately` queue, takes the place of the job waiting under the same key. */
  put(sql: Sql, job: NewJob): Promise<void>;
  waiting<Data extends JobData>(sql: Sql, queue: QueueName, key: string): Promise<Data | undefined>;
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
    async put(db, job) {
      const { queue, key, data, due } = job;
      if (POLICIES[queue] === "stately" && (await replaceWaiting(db, job))) return;
      const options = {
        db,
        singletonKey: key,
        startAfter: due instanceof Date ? due : `${due.toFixed(3)} seconds`,
        priority: priorityOf(job),
      };
      await boss.send(queue, data, { ...options, group: { id: groupOf(job) } });
    },
    waiting: waitingData,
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
