import { type Command, commandSchema } from "../workers/command/command.ts";
import { type Sql, select, selectOne } from "./database.ts";

/** How many commands an hour are heard from someone with no known tie to the repository. */
const STRANGER_COMMANDS_PER_HOUR = 20;

/** False when the command was delivered before. */
export async function saveCommand(sql: Sql, command: Command): Promise<boolean> {
  const saved = await select(
    sql,
    `INSERT INTO commands (id, repository_id, author, command) VALUES ($1, $2, $3, $4)
     ON CONFLICT (id) DO NOTHING RETURNING id`,
    [command.id, command.repositoryId, command.author, JSON.stringify(command)],
  );
  return saved.length > 0;
}

/** Only an authorised command leaves the `received` state, so one that has shows its author to be no stranger. */
export async function isFlooding(sql: Sql, { repositoryId, author }: Command): Promise<boolean> {
  const { recent, authorised } = await selectOne<{ recent: number; authorised: number }>(
    sql,
    `SELECT count(*) FILTER (WHERE received_at > now() - interval '1 hour') AS recent,
            count(*) FILTER (WHERE state <> 'received') AS authorised
     FROM commands WHERE repository_id = $1 AND author = $2`,
    [repositoryId, author],
  );
  return authorised === 0 && recent >= STRANGER_COMMANDS_PER_HOUR;
}

export async function savedCommand(sql: Sql, commandId: string): Promise<Command | undefined> {
  const [command] = await commandsWhere(sql, "id = $1", commandId);
  return command;
}

export function queuedCommands(sql: Sql, repositoryId: number): Promise<Command[]> {
  return commandsWhere(sql, "repository_id = $1 AND state = 'queued'", repositoryId);
}

/** False when it was queued before, and may even have been carried out. */
export async function markQueued(sql: Sql, repositoryId: number, commandId: string): Promise<boolean> {
  const queued = await select(
    sql,
    "UPDATE commands SET state = 'queued' WHERE repository_id = $1 AND id = $2 AND state = 'received' RETURNING id",
    [repositoryId, commandId],
  );
  return queued.length > 0;
}

export async function markFinished(sql: Sql, repositoryId: number, commandId: string): Promise<void> {
  await sql.executeSql(
    "UPDATE commands SET state = 'finished' WHERE repository_id = $1 AND id = $2 AND state = 'queued'",
    [repositoryId, commandId],
  );
}

async function commandsWhere(sql: Sql, condition: string, value: string | number): Promise<Command[]> {
  const statement = `SELECT command FROM commands WHERE ${condition} ORDER BY position`;
  const rows = await select<{ command: string }>(sql, statement, [value]);
  return rows.map((row) => commandSchema.parse(JSON.parse(row.command)));
}
