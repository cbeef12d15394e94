import type { Logger } from "pino";
import { type Sql, select, selectOne } from "../../database/database.ts";
import { forgetRepositories } from "../../database/repositories.ts";
import type { JobContext } from "../context.ts";
import { scheduleRun } from "../schedule/schedule.ts";
import { type Head, type ListedRepository, listRepositories, readHead } from "./listing.ts";
import { describeListing, type KnownRepository, survey } from "./survey.ts";

/** Each costs two requests. The rest wait for the next reconciliation. */
const MAX_LOOKS = 250;

/** Brings one installation's records in line with GitHub's listing, and starts the runs that were missed. */
export async function reconcileInstallation(
  context: JobContext,
  installationId: number,
  { signal, log }: { signal: AbortSignal; log: Logger },
): Promise<void> {
  const { database } = context.store;
  const { now } = await selectOne<{ now: Date }>(database, "SELECT now()");
  const { repositories, isComplete } = await listRepositories(context.github, installationId);
  const ids = repositories.map((listed) => listed.id);
  const options = { installLimit: context.environment.WIKI_INSTALL_LIMIT, now: now.getTime() };
  const findings = survey(repositories, await knownRepositories(database, ids), options);

  const withVerdict = (verdict: string): ListedRepository[] =>
    findings.filter((finding) => finding.verdict === verdict).map((finding) => finding.listed);
  const toRun = withVerdict("run");
  // Those held back are saved first, or a crash in between would let the next try start a second batch.
  await saveListing(database, installationId, withVerdict("leave"));
  for (const listed of toRun) await start(context, installationId, listed);
  if (isComplete) await forgetUnlisted(context, installationId, ids, now);

  let looks = 0;
  let started = toRun.length;
  for (const { listed, verdict } of findings) {
    if (typeof verdict === "string" || looks++ >= MAX_LOOKS) continue;
    signal.throwIfAborted();
    const head = await readHead(context.github, installationId, listed);
    if (verdict(head)) {
      await start(context, installationId, listed, head);
      started++;
    } else {
      await saveListing(database, installationId, [listed]);
    }
  }
  log.info({ listed: ids.length, started }, "Installation reconciled");
}

/** Spares those heard of since the listing began, and those at work: their turn comes next time. */
export async function forgetUnlisted(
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

function knownRepositories(sql: Sql, ids: number[]): Promise<KnownRepository[]> {
  return select<KnownRepository>(
    sql,
    `SELECT id, is_started AS "isStarted", listed_as AS "listedAs", pushed_at AS "pushedAt",
            last_commit AS "lastCommit", last_run_at AS "lastRunAt"
     FROM repositories WHERE id = ANY($1)`,
    [ids],
  );
}

function start(context: JobContext, installationId: number, listed: ListedRepository, head?: Head): Promise<void> {
  return context.store.database.transaction(async (sql) => {
    await saveListing(sql, installationId, [listed]);
    // A paused repository's run never learns the head, and would otherwise be found behind every time.
    if (head) await sql.executeSql("UPDATE repositories SET last_commit = $2 WHERE id = $1", [listed.id, head.commit]);
    await scheduleRun(sql, context.store.queue, { repositoryId: listed.id, reason: { kind: "listed" } });
  });
}

async function saveListing(sql: Sql, installationId: number, listing: ListedRepository[]): Promise<void> {
  const rows = listing.map((listed) => ({
    id: listed.id,
    listed_as: describeListing(listed),
    pushed_at: listed.pushed_at,
  }));
  await sql.executeSql(
    `INSERT INTO repositories (id, installation_id, listed_as, pushed_at)
     SELECT id, $1, listed_as, pushed_at
     FROM json_to_recordset($2::text::json) AS listed (id bigint, listed_as text, pushed_at timestamptz) ORDER BY id
     ON CONFLICT (id) DO UPDATE SET installation_id = $1, listed_as = excluded.listed_as, pushed_at = excluded.pushed_at
     WHERE (repositories.installation_id, repositories.listed_as) IS DISTINCT FROM ($1, excluded.listed_as)`,
    [installationId, JSON.stringify(rows)],
  );
}
