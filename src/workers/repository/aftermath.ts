import type { Command } from "../../database/commands.ts";
import type { Usage } from "../../model/model.ts";
import { parseCommand } from "../command/intent.ts";
import type { Workspace } from "../workspace.ts";
import { comesBack, isWell, type RunOutcome } from "./outcome.ts";
import type { Reporter } from "./progress/reporter.ts";

interface Finished {
  ending: RunOutcome;
  usage: Usage;
  /** The queue as the run found it. It carried out the first. */
  commands: Command[];
  isLastAttempt: boolean;
}

/** Tells GitHub how the run ended, and leaves things ready for the next. Returns the ending that the queue should see. */
export async function wrapUp(workspace: Workspace, reporter: Reporter, finished: Finished): Promise<RunOutcome> {
  const { ending, commands, isLastAttempt } = finished;
  if (reporter.check) await remember(workspace, reporter.check.commit, finished);
  const untold = await reporter.finish(ending);
  if (comesBack(ending)) return ending;

  // An unfinished check run or reply is worth another run. That run must not carry out a cancelled command.
  const mustRetell = untold !== undefined && !isLastAttempt;
  if (!mustRetell || ending.outcome === "cancelled") await finishCommand(workspace, commands, ending);
  return mustRetell ? { ...ending, outcome: "retrying", againInSeconds: untold.retryAfterSeconds } : ending;
}

async function remember({ notes }: Workspace, commit: string, { ending, usage, commands }: Finished): Promise<void> {
  const isPaidFor = usage.calls > 0;
  if (ending.outcome === "cancelled") {
    await notes.set("stopped", { commit, isFinal: true });
  } else if (ending.outcome === "failed" && coversWholeWiki(commands[0])) {
    await notes.set("stopped", { commit, isFinal: isPaidFor && ending.isModelAtFault === true });
  } else if (isWell(ending)) {
    if (await notes.get("stopped")) await notes.set("stopped", null);
    if (isPaidFor || ending.outcome === "published") await notes.set("lastUpdateAt", Date.now());
  }
}

async function finishCommand(
  { records }: Workspace,
  [command, next]: Command[],
  { outcome }: RunOutcome,
): Promise<void> {
  if (!command) return;
  await records.finishCommand(command.id);
  // A push may have shared this run with the command, and still be waiting for its update.
  const mayHidePush = outcome !== "cancelled" && !coversWholeWiki(command);
  if (next || mayHidePush) await records.requestRun();
}

function coversWholeWiki(command: Command | undefined): boolean {
  const intent = command && parseCommand(command.text);
  return !intent || intent.kind === "update" || (intent.kind === "regenerate" && intent.section === undefined);
}
