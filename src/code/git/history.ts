import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { askGit, type GitContext, runGit } from "./process.ts";
import type { CommitSummary } from "./repository.ts";

// Only plumbing is used here: `git log` runs programs that a repository's configuration names.

const MAX_LOG_COMMITS = 1000;
const LOG_OPTIONS = ["--date-order", "--encoding=UTF-8", "--format=%m%x00%H%x00%P%x00%ae%x00%s"];

/** Where two commits' histories differ. */
export interface Divergence {
  /** For each of the two, the commits that only it has: newest first, and bounded. */
  logs: Map<string, CommitSummary[]>;
  /** The shared commits that they continue from. The merge base is among them. */
  boundary: string[];
  /** A shallow clone lacks some of this history. */
  isCut: boolean;
}

/** The commits at which a shallow clone's history is cut off. */
export async function readShallowCommits(git: GitContext): Promise<Set<string>> {
  const list = await readFile(join(git.gitDir ?? "", "shallow"), "utf8").catch(() => "");
  return new Set(list.split("\n").filter(Boolean));
}

function parseCommit(line: string): CommitSummary {
  const [, sha = "", parents = "", authorEmail = "", subject = ""] = line.split("\0");
  return { sha, subject, authorEmail, parents: parents.split(" ").filter(Boolean) };
}

export async function readLog(
  git: GitContext,
  from: string,
  to: string,
  paths: readonly string[] = [],
): Promise<CommitSummary[]> {
  const options = [`--max-count=${MAX_LOG_COMMITS}`, ...LOG_OPTIONS];
  const output = await runGit(git, ["rev-list", ...options, "--end-of-options", `${from}..${to}`, "--", ...paths]);
  const lines = output.split("\n").filter((line) => line.includes("\0"));
  // A commit whose parents are cut off seems to have added every file.
  const unsure = paths.length > 0 ? await readShallowCommits(git) : new Set();
  return lines.map(parseCommit).filter(({ sha }) => !unsure.has(sha));
}

export async function readDivergence(git: GitContext, left: string, right: string): Promise<Divergence> {
  const options = ["--left-right", "--boundary", ...LOG_OPTIONS];
  const lines = (await runGit(git, ["rev-list", ...options, "--end-of-options", `${left}...${right}`, "--"])).split(
    "\n",
  );
  const marked = (mark: string): CommitSummary[] =>
    lines.filter((line) => line.startsWith(`${mark}\0`)).map(parseCommit);
  const [onlyLeft, onlyRight] = [marked("<"), marked(">")];
  const shallow = await readShallowCommits(git);
  return {
    logs: new Map([
      [left, onlyLeft.slice(0, MAX_LOG_COMMITS)],
      [right, onlyRight.slice(0, MAX_LOG_COMMITS)],
    ]),
    boundary: marked("-").map(({ sha }) => sha),
    isCut: [...onlyLeft, ...onlyRight].some(({ sha }) => shallow.has(sha)),
  };
}

export function findMergeBase(git: GitContext, left: string, right: string): Promise<string | undefined> {
  return askGit(git, ["merge-base", "--end-of-options", left, right]);
}

export async function readFirstParents(git: GitContext, commit: string, count: number): Promise<string[]> {
  const options = ["--first-parent", "--skip=1", `--max-count=${count}`];
  return (await runGit(git, ["rev-list", ...options, "--end-of-options", commit, "--"])).split("\n").filter(Boolean);
}
