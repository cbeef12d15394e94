// The commands that stop and start runs.
import { ignoreRefusal } from "../../github/errors.ts";
import { endPause, startPause } from "../pause.ts";
import { CANCELLED } from "../repository/outcome.ts";
import { paragraphs, prose } from "../wording.ts";
import type { Workspace } from "../workspace.ts";
import { replyTo } from "./reply.ts";

export async function answerPause(workspace: Workspace): Promise<string> {
  const refusal = await startPause(workspace);
  return paragraphs(
    "Automatic runs are paused. Commands still work, and `/wiki resume` starts them again.",
    refusal &&
      `GitHub refused the label that records this (${prose(refusal)}), so only the server's database holds it.`,
  );
}

export async function answerResume(workspace: Workspace): Promise<string> {
  await endPause(workspace);
  await workspace.records.requestRun();
  return "Automatic runs are on again.";
}

export async function answerCancel({ records, repository }: Workspace): Promise<string> {
  // Queued commands go first, or the next of them would start as soon as the running one stopped.
  const queued = await records.queuedCommands();
  for (const { id } of queued) await records.finishCommand(id);
  const wasRunning = await records.requestCancel();
  for (const reply of queued.map((command) => replyTo(command, repository))) {
    const hasEnded = (await reply?.posted().catch(ignoreRefusal))?.reply?.isDone;
    if (!hasEnded) await reply?.writeIfAllowed(CANCELLED.markdown, true);
  }
  if (!wasRunning && queued.length === 0) return "Nothing is running, so there is nothing to cancel.";
  return "Cancelled. `/wiki update` starts again.";
}
