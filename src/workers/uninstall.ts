import { type Sql, select } from "../database/database.ts";
import { cancelPullChecks, cancelRuns } from "../queue/claims.ts";
import type { Queue } from "../queue/queue.ts";

/**
 * Deletes the records and stops the work of an installation's repositories, or only of those named.
 * One that has since moved to another installation is left alone, so a late delivery does no harm.
 */
export async function forgetRepositories(
  sql: Sql,
  queue: Queue,
  installationId: number,
  repositoryIds?: number[],
): Promise<void> {
  await sql.executeSql(
    "DELETE FROM pushes WHERE installation_id = $1 AND ($2::bigint[] IS NULL OR repository_id = ANY($2))",
    [installationId, repositoryIds ?? null],
  );
  const forgotten = await select<{ id: number }>(
    sql,
    "DELETE FROM repositories WHERE installation_id = $1 AND ($2::bigint[] IS NULL OR id = ANY($2)) RETURNING id",
    [installationId, repositoryIds ?? null],
  );
  const ids = forgotten.map((row) => row.id);
  await cancelRuns(sql, ids);
  await cancelPullChecks(sql, ids);
  await queue.dropWaiting(sql, "runs", ids.map(String));
}

/** Drops an installation's waiting runs. Once it is active again, reconciliation schedules them again. */
export async function suspendRuns(sql: Sql, queue: Queue, installationId: number): Promise<void> {
  const repositories = await select<{ id: number }>(sql, "SELECT id FROM repositories WHERE installation_id = $1", [
    installationId,
  ]);
  const keys = repositories.map((row) => String(row.id));
  const dropped = await queue.dropWaiting(sql, "runs", keys);
  await sql.executeSql("UPDATE repositories SET listed_as = NULL, last_commit = NULL WHERE id = ANY($1)", [
    dropped.map(Number),
  ]);
}
