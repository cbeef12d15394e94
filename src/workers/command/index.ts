import { isAllowedOwner } from "../../config/owners.ts";
import { DEFAULT_CONFIG } from "../../config/repository.ts";
import type { Command } from "../../database/commands.ts";
import { savedCommand } from "../../database/commands.ts";
import type { Sql } from "../../database/database.ts";
import { WikiError } from "../../errors.ts";
import { asWikiError, ignoreRefusal } from "../../github/errors.ts";
import { findRepository, mayWrite } from "../../github/repository.ts";
import { addEyesReaction } from "../../github/thread.ts";
import type { JobData, JobHandler } from "../../queue/job.ts";
import type { Queue } from "../../queue/queue.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import type { JobContext } from "../context.ts";
import { INTERNAL_ERROR, INTERRUPTED } from "../repository/outcome.ts";
import { type RepositoryServices, servicesFor } from "../services.ts";
import { duration, explainError, paragraphs, prose } from "../wording.ts";
import { openWorkspace, type Workspace } from "../workspace.ts";
import { parseCommand } from "./parse.ts";
import { type CommandCall, type Reply, replyTo } from "./reply.ts";
import { COMMANDS, type CommandDefinition } from "./table.ts";

interface CommandData extends JobData {
  commandId: string;
  /** The job's queue key. Commands with the same key are handled one at a time, in the order they came. */
  line: string;
  isFromMember: boolean;
}

/** Commands mostly wait for GitHub or the model. With this many at once, slow questions do not delay a cancel. */
const CONCURRENCY = 16;
/** Fewer than the queue allows, so that the last attempt can still post the error. */
const MAX_ANSWER_ATTEMPTS = 4;
const REFUSAL_INTERVAL_MS = 24 * 3600 * 1000;

/** Authorises a command, then answers it or queues it for a run. A temporary error is thrown, so that the job is retried. */
export async function receiveCommand(
  command: Command,
  services: RepositoryServices,
  refusing: Set<number>,
  signal: AbortSignal,
): Promise<void> {
  const { environment, records, log } = services;
  try {
    const repository = await findRepository(command, services);
    if (!repository || repository.isReadOnly || !isAllowedOwner(environment, repository.at.owner)) return;
    const gitDeadline = deadlineSignal(environment, DEFAULT_CONFIG, signal);
    const workspace = { ...(await openWorkspace(repository, services, gitDeadline)), signal };
    const reply = replyTo(command, repository);
    if (!(await mayWrite(repository, command.author))) return await refuseStranger(workspace, reply, refusing);
    if (!reply || command.origin.kind === "check") return await records.queueCommand(command.id);

    await addEyesReaction(repository, reply.thread, command.origin.commentId).catch(ignoreRefusal);
    const posted = await reply.posted();
    if (posted?.reply?.isDone) return;

    const parsed = parseCommand(command.text);
    if (parsed.kind === "mistake") return await reply.writeIfAllowed(parsed.advice, true);
    const definition: CommandDefinition = COMMANDS[parsed.kind];
    if (definition.runs === "queued") {
      // Reply before queueing, or the run might post a second reply of its own.
      if (!posted) await reply.writeIfAllowed("Queued. This comment will show the progress.", false);
      await records.queueCommand(command.id);
    } else {
      await answerCommand(workspace, definition, { command, argument: parsed.argument, reply });
    }
  } catch (error) {
    const known = asWikiError(error);
    if (!known || known.retryAfterSeconds !== undefined) throw known ?? error;
    log.warn({ problem: known.problem }, "Could not take a command");
  }
}

/** Takes jobs from the `commands` queue. Tests pass their own `receive`. */
export function commandHandler(context: JobContext, receive = receiveCommand): JobHandler<CommandData> {
  const { database, queue } = context.store;
  const refusing = new Set<number>();
  return {
    queue: "commands",
    concurrency: CONCURRENCY,
    async perform({ data }, { log, signal }) {
      const command = await savedCommand(database, data.commandId);
      if (command) await receive(command, servicesFor(context, command.repositoryId, log), refusing, signal);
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

/**
 * One refusal a day in a repository, however many accounts ask: strangers must not be able to make us post.
 * `refusing` has the repositories where one is being posted now, as a burst of comments outruns the saved note.
 */
async function refuseStranger(
  { repository, notes }: Workspace,
  reply: Reply | undefined,
  refusing: Set<number>,
): Promise<void> {
  if (!reply || refusing.has(repository.id)) return;
  refusing.add(repository.id);
  try {
    if (Date.now() - ((await notes.get("lastRefusalAt")) ?? 0) < REFUSAL_INTERVAL_MS) return;
    await notes.set("lastRefusalAt", Date.now());
    await reply.write("Only people with write access to this repository can use `/wiki` commands.", true);
  } catch (error) {
    if (!asWikiError(error)) throw error;
  } finally {
    refusing.delete(repository.id);
  }
}

async function answerCommand(
  workspace: Workspace,
  { answer }: Extract<CommandDefinition, { answer: unknown }>,
  call: CommandCall,
): Promise<void> {
  const { command, reply } = call;
  let markdown: string;
  try {
    markdown = await answer(workspace, call);
  } catch (error) {
    if (workspace.signal.aborted) return answerAborted(reply, workspace.signal.reason);
    const known = asWikiError(error);
    // A spend limit lasts for hours, and by then a question is better asked again.
    const isWorthRetrying = !known || (known.retryAfterSeconds !== undefined && known.code !== "spend-limit");
    if (isWorthRetrying && (await countAttempt(workspace, command)) < MAX_ANSWER_ATTEMPTS) {
      if (known) await reply.writeIfAllowed(`${prose(known.problem)} Trying again by itself.`, false);
      throw error;
    }
    if (!known) workspace.log.error({ err: error }, "A command failed");
    markdown = known ? paragraphs(explainError(known), askAgainAdvice(known)) : INTERNAL_ERROR.markdown;
  }
  await reply.writeIfAllowed(markdown, true);
}

/** On shutdown the reason is thrown again, so that the job goes back to the queue. */
async function answerAborted(reply: Reply, reason: unknown): Promise<void> {
  if (reason instanceof WikiError) return reply.writeIfAllowed("Cancelled before it was answered.", true);
  await reply.writeIfAllowed(INTERRUPTED.markdown, false);
  throw reason;
}

function askAgainAdvice({ retryAfterSeconds }: WikiError): string | undefined {
  if (retryAfterSeconds === undefined) return undefined;
  return `This is not tried again by itself: comment again in about ${duration(Math.max(60, retryAfterSeconds))}.`;
}

async function countAttempt({ records }: Workspace, { id }: Command): Promise<number> {
  const count = Number((await records.cache.get(`attempts:${id}`)) ?? 0) + 1;
  await records.cache.set(`attempts:${id}`, String(count));
  return count;
}
