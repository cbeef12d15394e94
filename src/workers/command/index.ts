import { isAllowedOwner } from "../../config/owners.ts";
import { DEFAULT_CONFIG } from "../../config/repository.ts";
import type { Command } from "../../database/commands.ts";
import { WikiError } from "../../errors.ts";
import { asWikiError, ignoreRefusal } from "../../github/errors.ts";
import { findRepository, mayWrite } from "../../github/repository.ts";
import { addEyesReaction } from "../../github/thread.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import { INTERNAL_ERROR, INTERRUPTED } from "../repository/outcome.ts";
import type { RepositoryServices } from "../services.ts";
import { duration, explainError, paragraphs, prose } from "../wording.ts";
import { openWorkspace, type Workspace } from "../workspace.ts";
import { parseCommand } from "./parse.ts";
import { type CommandCall, type Reply, replyTo } from "./reply.ts";
import { type AnsweredCommand, COMMANDS, type CommandDefinition } from "./table.ts";

/** Fewer than the queue allows, so that the last attempt can still post the error. */
const MAX_ANSWER_ATTEMPTS = 4;
const REFUSAL_INTERVAL_MS = 24 * 3600 * 1000;

/** The repositories where a refusal is being posted now, as a burst of comments outruns the saved note. */
const refusing = new Set<number>();

/** Authorises a command, then answers it or queues it for a run. A temporary error is thrown, so that the job is retried. */
export async function receiveCommand(
  { signal, ...command }: Command & { signal: AbortSignal },
  services: RepositoryServices,
): Promise<void> {
  const { environment, records, log } = services;
  try {
    const repository = await findRepository(command, services);
    if (!repository || repository.isReadOnly || !isAllowedOwner(environment, repository.at.owner)) return;
    const gitDeadline = deadlineSignal(environment, DEFAULT_CONFIG, signal);
    const workspace = { ...(await openWorkspace(repository, services, gitDeadline)), signal };
    const reply = replyTo(command, repository);
    if (!(await mayWrite(repository, command.author))) return await refuseStranger(workspace, reply);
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

/** One refusal a day in a repository, however many accounts ask: strangers must not be able to make us post. */
async function refuseStranger({ repository, notes }: Workspace, reply: Reply | undefined): Promise<void> {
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

async function answerCommand(workspace: Workspace, { answer }: AnsweredCommand, call: CommandCall): Promise<void> {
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
