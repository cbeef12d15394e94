import type { GitRepository } from "../../code/git/repository.ts";
import { isWikiPath } from "../../config/wiki-paths.ts";
import type { Command } from "../../database/commands.ts";
import { WikiError } from "../../errors.ts";
import type { Task, WikiAtCommit } from "../../wiki/run.ts";
import { parseCommand } from "./parse.ts";
import { followLines, reviewedPage } from "./reviewed-lines.ts";
import { COMMANDS } from "./table.ts";

/** What a queued command asks of a run. A revision in a review thread is aimed at the lines commented on. */
export async function taskOf(
  { text, origin }: Command,
  git: GitRepository,
  { config, existing }: Pick<WikiAtCommit, "config" | "existing">,
): Promise<Task> {
  const task = parseTask(text);
  if (!task) throw new Error("A command that needs no run was queued for one");
  if (task.kind !== "revise") return task;
  // A review comment outside the wiki counts as a comment in the conversation.
  if (origin.kind !== "review-comment" || !isWikiPath(origin.path, config)) return task;

  const { path } = origin;
  const now = existing.get(path);
  if (now === undefined) throw linesGoneError();
  if (!origin.lines) {
    const wholePage = { path, lines: { start: 1, end: now.trimEnd().split("\n").length } };
    return path === config.path ? task : { ...task, target: wholePage };
  }
  const then = await reviewedPage(git, origin, config);
  const lines = then ? followLines(origin.lines, then, now) : undefined;
  if (!lines) throw linesGoneError();
  return { ...task, target: { path, lines } };
}

/** False for a command that changes only one section or passage. */
export function coversWholeWiki({ text }: Command): boolean {
  const task = parseTask(text);
  return task?.kind === "update" || (task?.kind === "regenerate" && task.section === undefined);
}

function parseTask(text: string): Task | undefined {
  const parsed = parseCommand(text);
  if (parsed.kind === "mistake") return undefined;
  const definition = COMMANDS[parsed.kind];
  return definition.runs === "queued" ? definition.task(parsed.argument) : undefined;
}

function linesGoneError(): WikiError {
  return new WikiError("wiki-state", {
    problem: "The lines of that comment are no longer in the wiki.",
    advice: "Comment on the current lines, or use `/wiki revise` in the conversation.",
  });
}
