// A review comment counts its lines at the commit where it was made, and the page may have changed since.
import { diffArrays } from "diff";
import type { LineRange } from "../../code/codebase.ts";
import type { GitRepository } from "../../code/git/repository.ts";
import { readWikiAt } from "../../code/wiki-files.ts";
import type { RepositoryConfig } from "../../config/repository.ts";

/** Past this many changed lines, the page is not the one that was commented on. */
const MAX_EDIT_LENGTH = 2000;

/** A page of the wiki as it was when someone commented on it. Undefined when that commit is gone. */
export async function reviewedPage(
  git: GitRepository,
  { commit, path }: { commit: string; path: string },
  config: RepositoryConfig,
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
