import { z } from "zod";
import { type Sql, select, selectOne } from "./database.ts";

/** A request from a person, as a webhook delivered it: not yet authorised. */
export const commandSchema = z.object({
  /** The same for every redelivery of one comment or button press. */
  id: z.string(),
  repositoryId: z.number(),
  installationId: z.number(),
  author: z.string(),
  /** The command as `findCommand` cut it from the comment, starting with `/wiki`. */
  text: z.string(),
  origin: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("comment"), issueNumber: z.number(), commentId: z.number() }),
    z.object({
      kind: z.literal("review-comment"),
      pullNumber: z.number(),
      commentId: z.number(),
      /** The first comment of its thread. */
      threadId: z.number(),
      /** Null for a comment on a whole file or on removed lines. */
      lines: z.object({ start: z.number(), end: z.number() }).nullable(),
      path: z.string(),
      /** The commit at which `lines` were counted. */
      commit: z.string(),
    }),
    z.object({ kind: z.literal("check") }),
  ]),
});

export type Command = z.infer<typeof commandSchema>;

/** The most commands an hour that are accepted from someone who has never had one authorised. */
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

/** A command leaves the `received` state only once it is authorised, which lifts the limit for its author. */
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
