import type { Task } from "../../wiki/run.ts";
import type { Workspace } from "../workspace.ts";
import type { CommandCall } from "./reply.ts";

interface CommandSyntax {
  /** `[optional]` is the rest of the command's line. `<required>` is the rest of the comment. */
  takes: "" | `[${string}]` | `<${string}>`;
  help: string;
}

export interface AnsweredCommand extends CommandSyntax {
  /** A `slow` command gets a queue key of its own, so that a cancel never waits for it. */
  runs: "at-once" | "slow";
  /** Gives the reply. */
  answer(workspace: Workspace, call: CommandCall): string | Promise<string>;
}

/** It changes the wiki, so it waits for the repository's next run. */
interface QueuedCommand extends CommandSyntax {
  runs: "queued";
  task(argument: string): Task;
}

export type CommandDefinition = AnsweredCommand | QueuedCommand;

/**
 * Every `/wiki` command, in the order of `/wiki help`. A test checks that docs/commands.md lists the same.
 * Answers load on demand, since the server reads this table too and only the runner answers.
 */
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
  ask: {
    takes: "<question>",
    help: "Answers from the code, with citations",
    runs: "slow",
    answer: async (workspace, call) => (await import("./ask.ts")).answerAsk(workspace, call),
  },
  cancel: {
    takes: "",
    help: "Stops the running generation; nothing is published",
    runs: "at-once",
    answer: async (workspace) => (await import("./control.ts")).answerCancel(workspace),
  },
  pause: {
    takes: "",
    help: "Stops automatic runs",
    runs: "at-once",
    answer: async (workspace) => (await import("./control.ts")).answerPause(workspace),
  },
  resume: {
    takes: "",
    help: "Restarts automatic runs",
    runs: "at-once",
    answer: async (workspace) => (await import("./control.ts")).answerResume(workspace),
  },
  status: {
    takes: "",
    help: "Shows what is stale, recent runs and spend",
    runs: "slow",
    answer: async (workspace) => (await import("./status.ts")).answerStatus(workspace),
  },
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
