import { createHash } from "node:crypto";
import type { Cache } from "../model/model.ts";
import { type Sql, select } from "./database.ts";

const READ = {
  notes: "SELECT value FROM notes WHERE repository_id = $1 AND key = $2",
  cache: "UPDATE cache SET used_at = now() WHERE repository_id = $1 AND key = $2 RETURNING value",
};

/** Keys are hashed and values kept as JSON, so that any string of any length is safe to store. */
export function storedValues(sql: Sql, table: "notes" | "cache", repositoryId: number): Cache {
  const digest = (key: string): string => createHash("sha256").update(key).digest("base64url");
  return {
    async get(key) {
      const [row] = await select<{ value: string }>(sql, READ[table], [repositoryId, digest(key)]);
      return row && JSON.parse(row.value);
    },
    async set(key, value) {
      // Selecting from `repositories` stores nothing if the App was uninstalled during the run.
      await sql.executeSql(
        `INSERT INTO ${table} (repository_id, key, value) SELECT id, $2, $3 FROM repositories WHERE id = $1
         ON CONFLICT (repository_id, key) DO UPDATE SET value = excluded.value`,
        [repositoryId, digest(key), JSON.stringify(value)],
      );
    },
  };
}
