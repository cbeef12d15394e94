import { WikiError } from "../errors.ts";
import { type Database, LOCKS, selectOne } from "./database.ts";

/** A migration's version is its place in this list, from 1. Add to the end; never change a released one. */
const MIGRATIONS = [
  `CREATE TABLE repositories (
     id bigint PRIMARY KEY,
     installation_id bigint NOT NULL,
     heard_at timestamptz NOT NULL DEFAULT now(),
     is_started boolean NOT NULL DEFAULT false,
     listed_as text,
     pushed_at timestamptz,
     last_commit text,
     last_run_at timestamptz,
     held_by_limits text
   );
   CREATE INDEX ON repositories (installation_id);

   CREATE TABLE pushes (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     repository_id bigint NOT NULL,
     installation_id bigint NOT NULL,
     delivery_id text NOT NULL,
     received_at timestamptz NOT NULL DEFAULT now()
   );

   CREATE TABLE notes (
     repository_id bigint NOT NULL REFERENCES repositories ON DELETE CASCADE,
     key text NOT NULL,
     value text NOT NULL,
     PRIMARY KEY (repository_id, key)
   );

   CREATE TABLE cache (
     repository_id bigint NOT NULL REFERENCES repositories ON DELETE CASCADE,
     key text NOT NULL,
     value text NOT NULL,
     used_at timestamptz NOT NULL DEFAULT now(),
     PRIMARY KEY (repository_id, key)
   );

   CREATE TABLE runs (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     repository_id bigint NOT NULL REFERENCES repositories ON DELETE CASCADE,
     outcome text NOT NULL,
     detail text NOT NULL,
     commit text,
     usd float8 NOT NULL,
     finished_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE INDEX ON runs (repository_id, id);

   CREATE TABLE commands (
     id text PRIMARY KEY,
     position bigint GENERATED ALWAYS AS IDENTITY,
     repository_id bigint NOT NULL REFERENCES repositories ON DELETE CASCADE,
     author text NOT NULL,
     command text NOT NULL,
     state text NOT NULL DEFAULT 'received' CHECK (state IN ('received', 'queued', 'finished')),
     received_at timestamptz NOT NULL DEFAULT now()
   );
   CREATE INDEX ON commands (repository_id, author);

   -- Outlives its repository, so that installing again does not reset the day's spend.
   CREATE TABLE spend (
     id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
     run_id text NOT NULL,
     repository_id bigint NOT NULL,
     usd float8 NOT NULL,
     is_settled boolean NOT NULL DEFAULT false,
     reserved_at timestamptz NOT NULL DEFAULT now()
   );

   CREATE SEQUENCE worker_ids AS integer CYCLE;
   CREATE TABLE claims (
     job_id uuid PRIMARY KEY,
     queue text NOT NULL,
     data text NOT NULL,
     repository_id bigint,
     worker_id integer NOT NULL,
     is_cancelled boolean NOT NULL DEFAULT false,
     orphaned_at timestamptz
   );`,
];

/** Processes that start together take turns. The lock is taken outside any transaction, which would miss new tables. */
export async function withMigrationLock<T>(database: Database, work: () => Promise<T>): Promise<T> {
  const session = await database.session(() => {});
  try {
    await session.executeSql(`SELECT pg_advisory_lock(${LOCKS.migration}, 0)`);
    return await work();
  } finally {
    await session.close();
  }
}

export async function migrate(database: Database): Promise<void> {
  await database.transaction(async (sql) => {
    await sql.executeSql(`
      CREATE SCHEMA IF NOT EXISTS wikiwright;
      CREATE TABLE IF NOT EXISTS migrations (version integer PRIMARY KEY, applied_at timestamptz DEFAULT now())`);
    const { version } = await selectOne<{ version: number }>(
      sql,
      "SELECT coalesce(max(version), 0) AS version FROM migrations",
    );
    if (version > MIGRATIONS.length) {
      throw new WikiError("database", {
        problem: `The database is at version ${version}, and this release knows only ${MIGRATIONS.length}.`,
        advice: "Run the newer release that last used it, or start with an empty database: no wiki is lost.",
      });
    }
    for (const [index, statements] of MIGRATIONS.slice(version).entries()) {
      await sql.executeSql(statements);
      await sql.executeSql("INSERT INTO migrations (version) VALUES ($1)", [version + index + 1]);
    }
  });
}
