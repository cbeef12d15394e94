import { readConfigAt } from "../../code/wiki-files.ts";
import type { Command } from "../../database/commands.ts";
import { WikiError } from "../../errors.ts";
import { ignoreRefusal } from "../../github/errors.ts";
import { deadlineSignal } from "../../wiki/deadline.ts";
import type { Run } from "../../wiki/run.ts";
import { CANCELLED, SWITCHED_OFF } from "../repository/outcome.ts";
import { openDefaultRun, readHead, type Workspace } from "../workspace.ts";
import { answer } from "./ask.ts";
import { helpText, type ParsedCommand } from "./intent.ts";
import { type Reply, replyTo, tell } from "./reply.ts";
import { statusText } from "./status.ts";

/** Those that write no wiki, and so need not wait for a run. */
export type QuickIntent = Exclude<ParsedCommand, { kind: "update" | "regenerate" | "revise" }>;

/** Carries the command out, and returns its reply. */
export async function answerQuickly(
  workspace: Workspace,
  intent: QuickIntent,
  { command, reply }: { command: Command; reply: Reply },
): Promise<string> {
  switch (intent.kind) {
    case "help":
      return helpText();
    case "mistake":
      return intent.advice;
    case "pause":
      await workspace.notes.set("isPaused", true);
      return "Automatic runs are paused. Commands still work, and `/wiki resume` starts them again.";
    case "resume":
      await workspace.notes.set("isPaused", false);
      await workspace.records.requestRun();
      return "Automatic runs are on again.";
    case "cancel":
      return cancel(workspace);
    case "status":
      return statusText(workspace, () => openHead(workspace));
    case "ask": {
      const run = await openHead(workspace);
      if (!run.config.enabled) return SWITCHED_OFF.markdown;
      return answer(workspace, run, { command, question: intent.question, reply });
    }
  }
}

async function cancel({ records, repository }: Workspace): Promise<string> {
  // Queued commands go first, or the next of them would start as soon as the running one stopped.
  const queued = await records.queuedCommands();
  for (const { id } of queued) await records.finishCommand(id);
  const wasRunning = await records.requestCancel();
  for (const reply of queued.map((command) => replyTo(command, repository))) {
    const hasEnded = (await reply?.posted().catch(ignoreRefusal))?.reply?.isDone;
    if (!hasEnded) await tell(reply, CANCELLED.markdown, true);
  }
  if (!wasRunning && queued.length === 0) return "Nothing is running, so there is nothing to cancel.";
  return "Cancelled. `/wiki update` starts again.";
}

async function openHead(workspace: Workspace): Promise<Run> {
  const commit = await readHead(workspace);
  if (commit === undefined) {
    throw new WikiError("source", { problem: "The repository is empty.", advice: "Push some code first." });
  }
  const config = await readConfigAt(workspace.git, commit);
  return openDefaultRun(workspace, { commit, config, signal: deadlineSignal(workspace.environment, config) });
}
