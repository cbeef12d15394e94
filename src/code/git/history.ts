import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { readTree } from "./objects.ts";
import { askGit, type GitContext, GitFailure, runGit, streamFields } from "./process.ts";
import type { CommitSummary, FileChange } from "./repository.ts";

// Only plumbing is used here: `git log` and `git diff` run programs that a repository's configuration names.

const MAX_LOG_COMMITS = 1000;
/** They go on a command line. */
const MAX_NAMED_PATHS = 1000;
const KIND_BY_STATUS: Record<string, FileChange["kind"]> = { A: "added", D: "deleted", R: "renamed" };

async function diffTrees(
  git: GitContext,
  from: string,
  to: string,
  similarity: string,
  paths: string[] = [],
): Promise<FileChange[]> {
  const options = ["-r", "-z", "--name-status", `-M${similarity}`, "-l2000", "--no-ext-diff", "--no-textconv"];
  const fields: string[] = [];
  for await (const some of streamFields(git, ["diff-tree", ...options, "--end-of-options", from, to, "--", ...paths])) {
    fields.push(...some);
  }
  const changes: FileChange[] = [];
  for (let index = 0; index < fields.length; ) {
    const kind = KIND_BY_STATUS[fields[index++]?.[0] ?? ""] ?? "modified";
    const oldPath = fields[index++] ?? "";
    const path = kind === "renamed" ? (fields[index++] ?? "") : oldPath;
    changes.push({ kind, path, oldPath });
  }
  return changes;
}

export async function readChanges(git: GitContext, from: string, to: string): Promise<FileChange[]> {
  try {
    return await diffTrees(git, from, to, "50%");
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    // Measuring similarity needs blobs that a filtered fetch may have left out; exact renames need none.
    const exact = await diffTrees(git, from, to, "100%");
    const renames = await findEditedRenames(git, from, to, exact);
    const paired = new Set(renames.flatMap(({ path, oldPath }) => [path, oldPath]));
    return [...exact.filter(({ path }) => !paired.has(path)), ...renames];
  }
}

/** Among the files whose content is here, so that one absent PDF does not make a moved module seem deleted. */
async function findEditedRenames(
  git: GitContext,
  from: string,
  to: string,
  exact: FileChange[],
): Promise<FileChange[]> {
  const entries = [...(await readTree(git, from)), ...(await readTree(git, to))];
  const absent = new Set(entries.filter(({ size }) => size === undefined).map(({ path }) => path));
  const paths = exact
    .filter(({ kind, path }) => (kind === "added" || kind === "deleted") && !absent.has(path))
    .map(({ path }) => path);
  if (paths.length < 2 || paths.length > MAX_NAMED_PATHS) return [];
  return (await diffTrees(git, from, to, "50%", paths)).filter(({ kind }) => kind === "renamed");
}

/** The commits at which a shallow clone's history is cut off. */
export async function readShallowCommits(git: GitContext): Promise<Set<string>> {
  const list = await readFile(join(git.gitDir ?? "", "shallow"), "utf8").catch(() => "");
  return new Set(list.split("\n").filter(Boolean));
}

function parseCommit(line: string): CommitSummary {
  const [sha = "", parents = "", authorEmail = "", subject = ""] = line.split("\0");
  return { sha, subject, authorEmail, parents: parents.split(" ").filter(Boolean) };
}

export async function readLog(
  git: GitContext,
  from: string,
  to: string,
  paths: readonly string[] = [],
): Promise<CommitSummary[]> {
  const options = [
    `--max-count=${MAX_LOG_COMMITS}`,
    "--date-order",
    "--encoding=UTF-8",
    "--format=%H%x00%P%x00%ae%x00%s",
  ];
  const output = await runGit(git, ["rev-list", ...options, "--end-of-options", `${from}..${to}`, "--", ...paths]);
  const lines = output.split("\n").filter((line) => line.includes("\0"));
  // A commit whose parents are cut off seems to have added every file.
  const unsure = paths.length > 0 ? await readShallowCommits(git) : new Set();
  return lines.map(parseCommit).filter(({ sha }) => !unsure.has(sha));
}

export function findMergeBase(git: GitContext, left: string, right: string): Promise<string | undefined> {
  return askGit(git, ["merge-base", "--end-of-options", left, right]);
}

export async function readFirstParents(git: GitContext, commit: string, count: number): Promise<string[]> {
  const options = ["--first-parent", "--skip=1", `--max-count=${count}`];
  return (await runGit(git, ["rev-list", ...options, "--end-of-options", commit, "--"])).split("\n").filter(Boolean);
}

export async function readCommitDate(git: GitContext, commit: string): Promise<Date> {
  const line = await runGit(git, ["rev-list", "--timestamp", "--max-count=1", "--end-of-options", commit, "--"]);
  return new Date(Number.parseInt(line, 10) * 1000);
}
