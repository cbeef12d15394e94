// Reconciliation makes up for lost webhooks: it lists what the App is installed on, and schedules the missed runs.
import type { Logger } from "pino";
import { isAllowedOwner } from "../../config/owners.ts";
import { type Sql, select, selectOne } from "../../database/database.ts";
import { knownRepositories, saveListing } from "../../database/repositories.ts";
import { asWikiError } from "../../github/errors.ts";
import type { JobData, JobHandler } from "../../queue/job.ts";
import type { Queue } from "../../queue/queue.ts";
import type { JobContext } from "../context.ts";
import { scheduleRun } from "../schedule.ts";
import { forgetRepositories, suspendRuns } from "../uninstall.ts";
import { compareListing, describeListing, isBehind } from "./compare.ts";
import {
  type BranchHead,
  fetchBranchHead,
  isUninstalled,
  type ListedRepository,
  listInstallations,
  listRepositories,
} from "./listing.ts";

const CONCURRENCY = 2;
/** Each costs two requests. The rest wait for the next reconciliation. */
const MAX_HEAD_CHECKS = 250;

/** Without `data.installationId`, the job covers every installation. */
export async function scheduleReconcile(sql: Sql, queue: Queue, data: JobData, inSeconds = 0): Promise<void> {
  const key = String(data.installationId ?? "all");
  // A delivery means that someone has just installed the App and is waiting, so it goes before the periodic jobs.
  const isUrgent = data.deliveryId !== undefined;
  await queue.put(sql, { queue: "listings", key, data, due: inSeconds, isUrgent });
}

export function reconcileHandler(context: JobContext): JobHandler {
  return {
    queue: "listings",
    concurrency: CONCURRENCY,
    perform: (job, { signal, log }) =>
      reconcile(context, job.data, signal, log).catch((error) => {
        throw asWikiError(error) ?? error;
      }),
    requeue: (sql, data, inSeconds) => scheduleReconcile(sql, context.store.queue, data, inSeconds),
  };
}

async function reconcile(
  context: JobContext,
  { installationId }: JobData,
  signal: AbortSignal,
  log: Logger,
): Promise<void> {
  if (installationId === undefined) return scheduleEachInstallation(context);

  const { environment, github } = context;
  const { database } = context.store;
  const { now } = await selectOne<{ now: Date }>(database, "SELECT now()");
  const { repositories, isComplete } = await listRepositories(github, installationId);
  const ids = repositories.map((listed) => listed.id);
  const options = { installLimit: environment.WIKI_INSTALL_LIMIT, now: now.getTime() };
  const { toRun, toSkip, toCheck } = compareListing(repositories, await knownRepositories(database, ids), options);

  // Saved first, or after a crash the retry would take them for new and exceed the install limit.
  await saveListing(database, installationId, toSkip.map(rowOf));
  for (const listed of toRun) await startRun(context, installationId, listed);
  if (isComplete) await forgetUnlisted(context, installationId, ids, now);

  let started = toRun.length;
  for (const { listed, known } of toCheck.slice(0, MAX_HEAD_CHECKS)) {
    signal.throwIfAborted();
    const head = await fetchBranchHead(github, installationId, listed);
    if (isBehind(listed, known, head)) {
      await startRun(context, installationId, listed, head);
      started++;
    } else {
      await saveListing(database, installationId, [rowOf(listed)]);
    }
  }
  log.info({ listed: ids.length, started }, "Installation reconciled");
}

/** The periodic job: queues a job for each active installation, and forgets the uninstalled ones. */
async function scheduleEachInstallation(context: JobContext): Promise<void> {
  const { environment, github } = context;
  const { database, queue } = context.store;
  // Scheduled first, so that a failure below cannot stop the periodic job for good.
  await scheduleReconcile(database, queue, { attempt: 1 }, environment.WIKI_RECONCILE_SECONDS);

  const { now } = await selectOne<{ now: Date }>(database, "SELECT now()");
  const installations = await listInstallations(github);
  for (const { id, account, suspended_at: suspendedAt } of installations) {
    if (suspendedAt || !isAllowedOwner(environment, account?.login)) {
      await database.transaction((sql) => suspendRuns(sql, queue, id));
    } else if (!(await queue.waiting(database, "listings", String(id)))) {
      // A waiting job is not replaced, since it may be waiting out a rate limit.
      await scheduleReconcile(database, queue, { attempt: 1, installationId: id });
    }
  }

  const unlisted = await select<{ id: number }>(
    database,
    "SELECT DISTINCT installation_id AS id FROM repositories WHERE installation_id <> ALL($1)",
    [installations.map((installation) => installation.id)],
  );
  for (const { id } of unlisted) {
    if (await isUninstalled(github, id)) await forgetUnlisted(context, id, [], now);
  }
}

/** Keeps, until next time, a repository with a running job or with a webhook newer than the listing. */
async function forgetUnlisted(
  context: JobContext,
  installationId: number,
  listedIds: number[],
  listedAt: Date,
): Promise<void> {
  await context.store.database.transaction(async (sql) => {
    const unlisted = await select<{ id: number }>(
      sql,
      `SELECT id FROM repositories WHERE installation_id = $1 AND id <> ALL($2) AND heard_at < $3
       AND NOT EXISTS (SELECT FROM claims WHERE repository_id = repositories.id)`,
      [installationId, listedIds, listedAt],
    );
    const ids = unlisted.map((row) => row.id);
    if (ids.length > 0) await forgetRepositories(sql, context.store.queue, installationId, ids);
  });
}

function startRun(
  context: JobContext,
  installationId: number,
  listed: ListedRepository,
  head?: BranchHead,
): Promise<void> {
  return context.store.database.transaction(async (sql) => {
    await saveListing(sql, installationId, [rowOf(listed)]);
    // A paused repository's run never learns the head, and would otherwise be found behind every time.
    if (head) await sql.executeSql("UPDATE repositories SET last_commit = $2 WHERE id = $1", [listed.id, head.commit]);
    await scheduleRun(sql, context.store.queue, { repositoryId: listed.id, reason: { kind: "listed" } });
  });
}

function rowOf(listed: ListedRepository): { id: number; listedAs: string; pushedAt: Date | null } {
  return { id: listed.id, listedAs: describeListing(listed), pushedAt: listed.pushed_at };
}
