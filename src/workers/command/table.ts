import { ignoreRefusal } from "../../github/errors.ts";
import type { Task } from "../../wiki/run.ts";
import { endPause, startPause } from "../pause.ts";
import { CANCELLED } from "../repository/outcome.ts";
import { paragraphs, prose } from "../wording.ts";
import type { Workspace } from "../workspace.ts";
import { answerAsk } from "./ask.ts";
import { type CommandCall, replyTo } from "./reply.ts";
import { answerStatus } from "./status.ts";

export type CommandDefinition = {
  /** `[optional]` is the rest of the command's line. `<required>` is the rest of the comment. */
  takes: "" | `[${string}]` | `<${string}>`;
  help: string;
} /** `answer` returns the reply. A `slow` command gets a queue key of its own, so that a cancel never waits for it. */ & (
  | { runs: "at-once" | "slow"; answer(workspace: Workspace, call: CommandCall): string | Promise<string> }
  /** It changes the wiki, so it waits for the repository's next run. */
  | { runs: "queued"; task(argument: string): Task }
);

/** Every `/wiki` command, in the order of `/wiki help`. A test checks that docs/commands.md lists the same. */
export const COMMANDS = {
  update: {
    takes: "",
    help: "Brings the wiki up to date now, skipping the wait and the schedule",
    runs: "queued",
    task: () => ({ kind: "update" }),
  },
  regenerate: {
    takes: "[section]",
    help: "Rewrites the bot's text, all of it or one section",
    runs: "queued",
    task: (section) => ({ kind: "regenerate", section: section || undefined }),
  },
  replan: {
    takes: "",
    help: "Chooses a deep wiki's pages anew and rewrites them; people's text is kept",
    runs: "queued",
    task: () => ({ kind: "regenerate", replan: true }),
  },
  revise: {
    takes: "<instruction>",
    help: "Makes a verified edit that later updates keep; on a line, edits that line",
    runs: "queued",
    task: (instruction) => ({ kind: "revise", instruction }),
  },
  ask: { takes: "<question>", help: "Answers from the code, with citations", runs: "slow", answer: answerAsk },
  cancel: { takes: "", help: "Stops the running generation; nothing is published", runs: "at-once", answer: cancel },
  pause: { takes: "", help: "Stops automatic runs", runs: "at-once", answer: pause },
  resume: { takes: "", help: "Restarts automatic runs", runs: "at-once", answer: resume },
  status: { takes: "", help: "Shows what is stale, recent runs and spend", runs: "slow", answer: answerStatus },
  help: { takes: "", help: "Shows this list", runs: "at-once", answer: helpText },
} satisfies Record<string, CommandDefinition>;

export type CommandName = keyof typeof COMMANDS;

export function isCommandName(word: string): word is CommandName {
  return Object.hasOwn(COMMANDS, word);
}

export function usageOf(name: CommandName): string {
  return `/wiki ${name} ${COMMANDS[name].takes}`.trim();
}

export function helpText(): string {
  const rows = Object.keys(COMMANDS)
    .filter(isCommandName)
    .map((name) => `| \`${usageOf(name)}\` | ${COMMANDS[name].help} |`);
  return ["| Command | What it does |", "|---|---|", ...rows].join("\n");
}

async function pause(workspace: Workspace): Promise<string> {
  const refusal = await startPause(workspace);
  return paragraphs(
    "Automatic runs are paused. Commands still work, and `/wiki resume` starts them again.",
    refusal &&
      `GitHub refused the label that records this (${prose(refusal)}), so only the server's database holds it.`,
  );
}

async function resume(workspace: Workspace): Promise<string> {
  await endPause(workspace);
  await workspace.records.requestRun();
  return "Automatic runs are on again.";
}

async function cancel({ records, repository }: Workspace): Promise<string> {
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
