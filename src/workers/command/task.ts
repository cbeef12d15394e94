import { diffArrays } from "diff";
import type { LineRange } from "../../code/codebase.ts";
import type { GitRepository } from "../../code/git/repository.ts";
import { readWikiAt } from "../../code/wiki-files.ts";
import { isWikiPath } from "../../config/wiki-paths.ts";
import type { Command } from "../../database/commands.ts";
import { WikiError } from "../../errors.ts";
import type { Run, Task } from "../../wiki/run.ts";
import { parseCommand } from "./intent.ts";

/** Past this many changed lines, the page is not the one that was commented on. */
const MAX_EDIT_LENGTH = 2000;

export async function taskOf(
  { text, origin }: Command,
  git: GitRepository,
  { config, existing }: Pick<Run, "config" | "existing">,
): Promise<Task> {
  const intent = parseCommand(text);
  if (intent.kind === "regenerate") return intent;
  if (intent.kind !== "revise") return { kind: "update" };
  // On any other file, a review comment is simply a place to say it.
  if (origin.kind !== "review-comment" || !isWikiPath(origin.path, config)) return intent;

  const { path } = origin;
  const now = existing.get(path);
  if (now === undefined) throw outdated();
  if (!origin.lines) {
    const wholePage = { path, lines: { start: 1, end: now.trimEnd().split("\n").length } };
    return path === config.path ? intent : { ...intent, target: wholePage };
  }
  const then = await reviewedPage(git, origin, config);
  const lines = then ? followLines(origin.lines, then, now) : undefined;
  if (!lines) throw outdated();
  return { ...intent, target: { path, lines } };
}

/** A page of the wiki as it was when someone commented on it. Undefined when that commit is gone. */
export async function reviewedPage(
  git: GitRepository,
  { commit, path }: { commit: string; path: string },
  config: Run["config"],
): Promise<string | undefined> {
  return (await git.resolve(commit)) ? (await readWikiAt(git, commit, config)).get(path) : undefined;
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

function outdated(): WikiError {
  return new WikiError("wiki-state", {
    problem: "The lines of that comment are no longer in the wiki.",
    advice: "Comment on the current lines, or use `/wiki revise` in the conversation.",
  });
}
