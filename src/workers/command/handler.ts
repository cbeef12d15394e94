import type { Command } from "../../database/commands.ts";
import { savedCommand } from "../../database/commands.ts";
import type { Sql } from "../../database/database.ts";
import type { JobData, JobHandler } from "../../queue/job.ts";
import type { Queue } from "../../queue/queue.ts";
import type { JobContext } from "../context.ts";
import { servicesFor } from "../services.ts";

interface CommandData extends JobData {
  commandId: string;
  /** Commands in the same line are received in the order they came. */
  line: string;
  isFromMember: boolean;
}

/** Mostly waiting for GitHub or the model, and wide enough that slow questions do not hold up a cancel. */
const CONCURRENCY = 16;
const SLOW_COMMAND = /^\/wiki\s+(ask|status)\b/i;

export function sendCommand(
  sql: Sql,
  queue: Queue,
  command: Command,
  hints: { isFromMember: boolean; deliveryId: string },
): Promise<void> {
  const { id, repositoryId, installationId, author, text } = command;
  const line = SLOW_COMMAND.test(text) ? id : `${repositoryId}/${author}`;
  return put(sql, queue, { attempt: 1, commandId: id, repositoryId, installationId, line, ...hints }, 0);
}

export function commandHandler(context: JobContext): JobHandler<CommandData> {
  const { database, queue } = context.store;
  return {
    queue: "commands",
    concurrency: CONCURRENCY,
    async perform({ data }, { log }) {
      const command = await savedCommand(database, data.commandId);
      if (command) await context.work.receiveCommand(command, servicesFor(context, command.repositoryId, log));
    },
    requeue: (sql, data, inSeconds) => put(sql, queue, data, inSeconds),
  };
}

function put(sql: Sql, queue: Queue, data: CommandData, inSeconds: number): Promise<void> {
  return queue.put(sql, { queue: "commands", key: data.line, data, due: inSeconds, isUrgent: data.isFromMember });
}
