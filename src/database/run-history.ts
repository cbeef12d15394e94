import type { Usage } from "../model/model.ts";
import { type Sql, select } from "./database.ts";

export const RUN_OUTCOMES = [
  "published",
  "unchanged",
  "closed",
  "skipped",
  "deferred",
  "retrying",
  "cancelled",
  "failed",
] as const;

export interface PastRun {
  outcome: (typeof RUN_OUTCOMES)[number];
  detail: string;
  commit: string | undefined;
  usd: number;
  finishedAt: Date;
}

const RUNS_KEPT = 20;

export async function recordRun(
  sql: Sql,
  repositoryId: number,
  result: Pick<PastRun, "outcome" | "detail" | "commit"> & { usage: Usage },
): Promise<void> {
  // PostgreSQL's text cannot hold a NUL.
  const detail = result.detail.replaceAll("\0", "");
  await sql.executeSql(
    `WITH repository AS (
       UPDATE repositories SET last_run_at = now(), last_commit = coalesce($4, last_commit) WHERE id = $1 RETURNING id
     )
     INSERT INTO runs (repository_id, outcome, detail, commit, usd) SELECT id, $2, $3, $4, $5 FROM repository`,
    [repositoryId, result.outcome, detail, result.commit ?? null, result.usage.usd],
  );
  await sql.executeSql(
    "DELETE FROM runs WHERE id IN (SELECT id FROM runs WHERE repository_id = $1 ORDER BY id DESC OFFSET $2)",
    [repositoryId, RUNS_KEPT],
  );
}

export async function recentRuns(sql: Sql, repositoryId: number, count: number): Promise<PastRun[]> {
  const runs = await select<Omit<PastRun, "commit"> & { commit: string | null }>(
    sql,
    `SELECT outcome, detail, commit, usd, finished_at AS "finishedAt"
     FROM runs WHERE repository_id = $1 ORDER BY id DESC LIMIT $2`,
    [repositoryId, count],
  );
  return runs.map((run) => ({ ...run, commit: run.commit ?? undefined }));
}

/** The repositories whose last run failed, not counting runs that were skipped, with what that run cost. */
export function failedRepositories(sql: Sql): Promise<{ id: number; usd: number }[]> {
  return select(
    sql,
    `SELECT id, usd FROM (
       SELECT DISTINCT ON (repository_id) repository_id AS id, outcome, usd FROM runs
       WHERE outcome <> 'skipped' ORDER BY repository_id, runs.id DESC
     ) AS latest WHERE outcome = 'failed'`,
  );
}
