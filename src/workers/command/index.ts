import { isAllowedOwner } from "../../config/owners.ts";
import { DEFAULT_CONFIG } from "../../config/repository.ts";
import type { Command } from "../../database/commands.ts";
import { asWikiError, ignoreRefusal } from "../../github/errors.ts";
import { findRepository, mayWrite } from "../../github/repository.ts";
import { acknowledge } from "../../github/thread.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import { INTERNAL_ERROR } from "../repository/outcome.ts";
import type { RunServices } from "../repository/services.ts";
import { explained, prose } from "../wording.ts";
import { openWorkspace, type Workspace } from "../workspace.ts";
import { type ParsedCommand, parseCommand } from "./intent.ts";
import { answerQuickly, type QuickIntent } from "./quick.ts";
import { refuseStranger } from "./refuse.ts";
import { type Reply, replyTo, tell } from "./reply.ts";

/** Fewer than the queue allows, so that the last try can still say that it was the last. */
const MAX_ATTEMPTS = 4;

/** Authorises a command, then answers it or queues it for a run. Throws passing trouble, to be called again. */
export async function receiveCommand(command: Command, services: RunServices): Promise<void> {
  try {
    await receive(command, services);
  } catch (error) {
    const trouble = asWikiError(error);
    if (!trouble || trouble.retryAfterSeconds !== undefined) throw trouble ?? error;
    services.log.warn({ problem: trouble.problem }, "Could not take a command");
  }
}

async function receive(command: Command, services: RunServices): Promise<void> {
  const repository = await findRepository(command, services);
  if (!repository || repository.isReadOnly || !isAllowedOwner(services.environment, repository.at.owner)) return;
  const workspace = await openWorkspace(repository, services, deadlineSignal(services.environment, DEFAULT_CONFIG));
  const reply = replyTo(command, repository);
  if (!(await mayWrite(repository, command.author))) return refuseStranger(workspace, reply);
  if (!reply || command.origin.kind === "check") return services.records.queueCommand(command.id);

  await acknowledge(repository, reply.thread, command.origin.commentId).catch(ignoreRefusal);
  const posted = await reply.posted();
  if (posted?.reply?.isDone) return;

  const intent = parseCommand(command.text);
  if (isQuick(intent)) return answerNow(workspace, intent, { command, reply });
  // The reply comes first, so that the run finds it and never races us to post one.
  if (!posted) await tell(reply, "Queued. This comment will show the progress.", false);
  await services.records.queueCommand(command.id);
}

function isQuick(intent: ParsedCommand): intent is QuickIntent {
  return intent.kind !== "update" && intent.kind !== "regenerate" && intent.kind !== "revise";
}

async function answerNow(
  workspace: Workspace,
  intent: QuickIntent,
  { command, reply }: { command: Command; reply: Reply },
): Promise<void> {
  let markdown: string;
  try {
    markdown = await answerQuickly(workspace, intent, { command, reply });
  } catch (error) {
    const trouble = asWikiError(error);
    // A spend limit lasts for hours, and by then a question is better asked again.
    const mayPass = !trouble || (trouble.retryAfterSeconds !== undefined && trouble.code !== "spend-limit");
    if (mayPass && (await countAttempt(workspace, command)) < MAX_ATTEMPTS) {
      if (trouble) await tell(reply, `${prose(trouble.problem)} Trying again by itself.`, false);
      throw error;
    }
    if (!trouble) workspace.log.error({ err: error }, "A command failed");
    markdown = trouble ? explained(trouble) : INTERNAL_ERROR.markdown;
  }
  await tell(reply, markdown, true);
}

async function countAttempt({ records }: Workspace, { id }: Command): Promise<number> {
  const count = Number((await records.cache.get(`attempts:${id}`)) ?? 0) + 1;
  await records.cache.set(`attempts:${id}`, String(count));
  return count;
}
