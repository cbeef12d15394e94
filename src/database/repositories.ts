import { type Sql, select } from "./database.ts";

export interface RepositoryRef {
  repositoryId: number;
  installationId: number;
}

export interface KnownRepository {
  id: number;
  /** It has been given a run. Those beyond WIKI_INSTALL_LIMIT have not, and wait for a push or a command. */
  isStarted: boolean;
  /** `describeListing` as of the last listing; null when it has not been in one. */
  listedAs: string | null;
  pushedAt: Date | null;
  lastCommit: string | null;
  lastRunAt: Date | null;
}

export async function rememberRepository(sql: Sql, repository: RepositoryRef): Promise<{ isStarted: boolean }> {
  const [row] = await select<{ is_started: boolean }>(
    sql,
    `INSERT INTO repositories (id, installation_id) VALUES ($1, $2)
     ON CONFLICT (id) DO UPDATE SET installation_id = $2, heard_at = now() RETURNING is_started`,
    [repository.repositoryId, repository.installationId],
  );
  return { isStarted: row?.is_started === true };
}

export function knownRepositories(sql: Sql, ids: number[]): Promise<KnownRepository[]> {
  return select<KnownRepository>(
    sql,
    `SELECT id, is_started AS "isStarted", listed_as AS "listedAs", pushed_at AS "pushedAt",
            last_commit AS "lastCommit", last_run_at AS "lastRunAt"
     FROM repositories WHERE id = ANY($1)`,
    [ids],
  );
}

export async function saveListing(
  sql: Sql,
  installationId: number,
  rows: Pick<KnownRepository, "id" | "listedAs" | "pushedAt">[],
): Promise<void> {
  await sql.executeSql(
    `INSERT INTO repositories (id, installation_id, listed_as, pushed_at)
     SELECT id, $1, "listedAs", "pushedAt"
     FROM json_to_recordset($2::text::json) AS listed (id bigint, "listedAs" text, "pushedAt" timestamptz) ORDER BY id
     ON CONFLICT (id) DO UPDATE SET installation_id = $1, listed_as = excluded.listed_as, pushed_at = excluded.pushed_at
     WHERE (repositories.installation_id, repositories.listed_as) IS DISTINCT FROM ($1, excluded.listed_as)`,
    [installationId, JSON.stringify(rows)],
  );
}

/** Makes the next reconciliation run the repositories whose last run failed or was skipped, perhaps for lack of access. */
export async function markFailedForRerun(sql: Sql, installationId: number): Promise<void> {
  await sql.executeSql(
    `UPDATE repositories SET listed_as = NULL, last_commit = NULL WHERE installation_id = $1
     AND (SELECT outcome FROM runs WHERE repository_id = repositories.id ORDER BY id DESC LIMIT 1) IN ('failed', 'skipped')`,
    [installationId],
  );
}
