import { diffArrays } from "diff";
import type { LineRange } from "../../code/codebase.ts";
import type { GitRepository } from "../../code/git/repository.ts";
import { isWikiPath } from "../../config/wiki-paths.ts";
import type { Command } from "../../database/commands.ts";
import { WikiError } from "../../errors.ts";
import type { Task, WikiAtCommit } from "../../wiki/run.ts";
import { reviewedPage } from "./ask.ts";
import { parseCommand } from "./parse.ts";
import { COMMANDS } from "./table.ts";

/** Past this many changed lines, the page is not the one that was commented on. */
const MAX_EDIT_LENGTH = 2000;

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

/** Where `lines` of `before` are in `after`, or what has replaced them. Undefined when they were deleted. */
export function followLines(lines: LineRange, before: string, after: string): LineRange | undefined {
  const changes = diffArrays(before.split(/\r?\n/), after.split(/\r?\n/), { maxEditLength: MAX_EDIT_LENGTH }) ?? [];
  const found: LineRange[] = [];
  let [oldLine, newLine] = [1, 1];
  for (const [index, { added, removed, count }] of changes.entries()) {
    const start = Math.max(lines.start, oldLine);
    const end = Math.min(lines.end, oldLine + count - 1);
    if (!added && start <= end) {
      const next = changes[index + 1];
      const newCount = !removed ? count : next?.added ? next.count : 0;
      const shift = newLine - oldLine;
      if (newCount === count) found.push({ start: start + shift, end: end + shift });
      else if (newCount > 0) found.push({ start: newLine, end: newLine + newCount - 1 });
    }
    if (!added) oldLine += count;
    if (!removed) newLine += count;
  }
  const [first, last] = [found[0], found.at(-1)];
  return first && last && { start: first.start, end: last.end };
}

function linesGoneError(): WikiError {
  return new WikiError("wiki-state", {
    problem: "The lines of that comment are no longer in the wiki.",
    advice: "Comment on the current lines, or use `/wiki revise` in the conversation.",
  });
}
