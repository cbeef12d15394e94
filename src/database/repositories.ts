import { cancelRuns } from "../queue/claims.ts";
import type { Queue } from "../queue/queue.ts";
import { type Sql, select } from "./database.ts";

export interface RepositoryRef {
  repositoryId: number;
  installationId: number;
}

/** A repository is started once it has been given a run. Until then the install limit holds it back. */
export async function rememberRepository(sql: Sql, repository: RepositoryRef): Promise<{ isStarted: boolean }> {
  const [row] = await select<{ is_started: boolean }>(
    sql,
    `INSERT INTO repositories (id, installation_id) VALUES ($1, $2)
     ON CONFLICT (id) DO UPDATE SET installation_id = $2, heard_at = now() RETURNING is_started`,
    [repository.repositoryId, repository.installationId],
  );
  return { isStarted: row?.is_started === true };
}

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
  await queue.dropWaiting(sql, "runs", ids.map(String));
}

/** Has the next listing run again the repositories whose last run was stopped short, perhaps by a lack of access. */
export async function reconsiderTroubled(sql: Sql, installationId: number): Promise<void> {
  await sql.executeSql(
    `UPDATE repositories SET listed_as = NULL, last_commit = NULL WHERE installation_id = $1
     AND (SELECT outcome FROM runs WHERE repository_id = repositories.id ORDER BY id DESC LIMIT 1) IN ('failed', 'skipped')`,
    [installationId],
  );
}

/** Drops an installation's waiting runs. The next listing that shows those repositories brings them back. */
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
