import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { WikiError } from "../../errors.ts";
import { findMergeBase, readChanges, readFirstParents, readLog } from "./history.ts";
import { findCommit, readBlobs, readTree, readTreeId } from "./objects.ts";
import { askGit, type GitContext, GitFailure, runGit } from "./process.ts";
import type { GitRepository } from "./repository.ts";

export interface LocalRepository extends GitRepository {
  /** The top of the working tree, or the folder of a bare repository. */
  root: string;
  isBare: boolean;
  originUrl: string | undefined;
}

async function withAdvice<Result>(path: string, work: Promise<Result>): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    throw new WikiError("source", {
      problem: `Git could not read ${path}: ${error.summary}.`,
      advice: "Name a folder in a git repository that `git log` can read; in a new project, run `git init` and commit.",
      cause: error,
    });
  }
}

async function locate(folder: string): Promise<{ gitDir: string; root: string; isBare: boolean }> {
  const ask = async (option: string): Promise<string> =>
    (await runGit({ cwd: folder }, ["rev-parse", option])).replace(/\n$/, "");
  const [gitDir, isInside] = await Promise.all([ask("--absolute-git-dir"), ask("--is-inside-work-tree")]);
  const isBare = isInside !== "true";
  return { gitDir, isBare, root: isBare ? gitDir : await ask("--show-toplevel") };
}

/** Opens the repository that holds `path`. It never writes to it and never uses the network. */
export async function openLocalRepository(path: string, signal?: AbortSignal): Promise<LocalRepository> {
  const folder = resolve(path);
  const found = await stat(folder).catch(() => undefined);
  if (!found?.isDirectory()) {
    throw new WikiError("source", {
      problem: `${path} is not a folder.`,
      advice: "Name a folder in a git repository, owner/repo, or a repository's URL.",
    });
  }
  const { gitDir, root, isBare } = await withAdvice(path, locate(folder));
  const git: GitContext = { gitDir, cwd: root, signal };
  return {
    root,
    isBare,
    originUrl: await withAdvice(path, askGit(git, ["config", "--get", "remote.origin.url"])),
    resolve: (ref) => withAdvice(path, findCommit(git, ref)),
    tree: (commit) => withAdvice(path, readTree(git, commit)),
    treeId: (commit) => withAdvice(path, readTreeId(git, commit)),
    firstParents: (commit, count) => withAdvice(path, readFirstParents(git, commit, count)),
    readBlobs: (blobIds) => withAdvice(path, readBlobs(git, blobIds)),
    changes: (from, to) => withAdvice(path, readChanges(git, from, to)),
    log: (from, to, paths) => withAdvice(path, readLog(git, from, to, paths)),
    mergeBase: (left, right) => withAdvice(path, findMergeBase(git, left, right)),
  };
}
