import { type Database, ourTables } from "../../database/database.ts";

/** GitHub redelivers for three days, and up to seven on Enterprise Server. */
const COMMAND_DAYS = 30;
const SPEND_DAYS = 2;
/** Roughly what a row costs besides its value. */
const ROW_BYTES = 150;

export async function sweepTables(database: Database, maxCacheBytes: number): Promise<void> {
  await database.executeSql(
    `DELETE FROM cache WHERE (repository_id, key) IN (
       SELECT repository_id, key FROM (
         SELECT repository_id, key,
                sum(octet_length(value) + ${ROW_BYTES}) OVER (ORDER BY used_at DESC ROWS UNBOUNDED PRECEDING) AS bytes
         FROM cache
       ) AS newest_first WHERE bytes > $1
     )`,
    [maxCacheBytes],
  );
  await database.executeSql(`DELETE FROM commands WHERE received_at < now() - interval '${COMMAND_DAYS} days'`);
  await database.executeSql(`DELETE FROM spend WHERE reserved_at < now() - interval '${SPEND_DAYS} days'`);
  if (database.kind === "embedded") await reclaimSpace(database);
}

/** The embedded engine has no background processes to do this. A table at a time lets webhooks in between. */
async function reclaimSpace(database: Database): Promise<void> {
  for (const table of await ourTables(database)) await database.executeSql(`VACUUM ${table}`);
  await database.executeSql("CHECKPOINT");
}
