import { type Command, savedCommand } from "../../database/commands.ts";
import type { Sql } from "../../database/database.ts";
import type { JobData, JobHandler } from "../../queue/job.ts";
import type { Queue } from "../../queue/queue.ts";
import type { JobContext } from "../context.ts";
import type { Runner } from "../runner/index.ts";
import { servicesFor } from "../services.ts";
import { parseCommand } from "./parse.ts";
import { COMMANDS } from "./table.ts";

interface CommandData extends JobData {
  commandId: string;
  /** The job's queue key. Commands with the same key are handled one at a time, in the order they came. */
  line: string;
  isFromMember: boolean;
}

/** Commands mostly wait for GitHub or the model. With this many at once, slow questions do not delay a cancel. */
const CONCURRENCY = 16;

/** Takes jobs from the `commands` queue. */
export function commandHandler(context: JobContext, receive: Runner["receiveCommand"]): JobHandler<CommandData> {
  const { database, queue } = context.store;
  return {
    queue: "commands",
    concurrency: CONCURRENCY,
    async perform({ data }, { log, signal }) {
      const command = await savedCommand(database, data.commandId);
      if (command) await receive({ ...command, signal }, servicesFor(context, command.repositoryId, log));
    },
    requeue: (sql, data, inSeconds) => put(sql, queue, data, inSeconds),
  };
}

export function sendCommand(
  sql: Sql,
  queue: Queue,
  command: Command,
  hints: { isFromMember: boolean; deliveryId: string },
): Promise<void> {
  const { id, repositoryId, installationId, author, text } = command;
  const { kind } = parseCommand(text);
  const line = kind !== "mistake" && COMMANDS[kind].runs === "slow" ? id : `${repositoryId}/${author}`;
  const data = { attempt: 1, commandId: id, repositoryId, installationId, line, isCancellable: kind === "ask" };
  return put(sql, queue, { ...data, ...hints }, 0);
}

function put(sql: Sql, queue: Queue, data: CommandData, inSeconds: number): Promise<void> {
  return queue.put(sql, { queue: "commands", key: data.line, data, due: inSeconds, isUrgent: data.isFromMember });
}
