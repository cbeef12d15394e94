import { existsSync } from "node:fs";
import { realpath, stat } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import { WikiError } from "../../errors.ts";
import { MAX_BLOB_BYTES } from "../classify/exclusions.ts";
import { ChangeReader } from "./changes.ts";
import { findMergeBase, readFirstParents, readLog } from "./history.ts";
import { readPartialClone, unreadableClone } from "./missing.ts";
import { findCommit, ObjectReader } from "./objects.ts";
import { askGit, type GitContext, GitFailure, runGit } from "./process.ts";
import type { GitRepository, TreeEntry } from "./repository.ts";

export interface LocalRepository extends GitRepository {
  /** The top of the working tree, or the folder of a bare repository. */
  root: string;
  isBare: boolean;
  /** The folder that was named, from the root. Empty for the root itself. */
  subfolder: string;
  originUrl: string | undefined;
  /** Those of the committed `paths` that git keeps out of the working tree, as in a sparse checkout. */
  notCheckedOut(paths: readonly string[]): Promise<string[]>;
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
  const ask = async (...options: string[]): Promise<string> =>
    (await runGit({ cwd: folder }, ["rev-parse", ...options])).replace(/\n$/, "");
  // A path may hold a line break, so each comes last in an answer of its own.
  const [isInside, ...lines] = (await ask("--is-inside-work-tree", "--absolute-git-dir")).split("\n");
  const [gitDir, isBare] = [lines.join("\n"), isInside !== "true"];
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
  const subfolder = isBare ? "" : relative(await realpath(root), await realpath(folder));
  const git: GitContext = { gitDir, cwd: root, signal };
  const [originUrl, partial] = await withAdvice(
    path,
    Promise.all([askGit(git, ["config", "--get", "remote.origin.url"]), readPartialClone(git)]),
  );
  const objects = new ObjectReader(git);
  const changes = new ChangeReader(git, objects);
  /** By blob id, where each file whose content is missing was seen. */
  const missing = new Map<string, string>();

  function explained<Result>(work: Promise<Result>): Promise<Result> {
    return work.catch((error: unknown) => {
      if (!(error instanceof GitFailure)) throw error;
      throw unreadableClone(`Git could not read ${path}: ${error.summary}.`, partial, error);
    });
  }

  async function resolveRef(ref: string): Promise<string | undefined> {
    const commit = await findCommit(git, ref).catch((error: unknown) => {
      // Where another clone says that it has no such commit, a partial one dies trying to fetch it.
      if (error instanceof GitFailure && error.stderr.includes("promisor remote")) return undefined;
      throw error;
    });
    const id = commit === undefined && ref === "HEAD" && (await askGit(git, ["rev-parse", "--verify", "--quiet", ref]));
    if (id) throw unreadableClone(`Git could not read commit ${id.slice(0, 7)}, which is HEAD.`, undefined);
    return commit;
  }

  async function tree(commit: string): Promise<TreeEntry[]> {
    const entries = await objects.tree(commit);
    if (partial && partial.omitsFromBytes >= MAX_BLOB_BYTES) return entries;
    for (const entry of entries.filter(({ kind, size }) => kind === "file" && size === undefined)) {
      entry.isMissing = true;
      missing.set(entry.blobId, `${entry.path} at ${commit.slice(0, 7)}`);
    }
    return entries;
  }

  async function readPresentBlobs(blobIds: readonly string[]): Promise<Map<string, Uint8Array>> {
    const [first, ...others] = blobIds.flatMap((blobId) => missing.get(blobId) ?? []);
    if (first === undefined) return objects.blobs(blobIds);
    const more = others.length > 0 ? `, nor that of ${others.length} more` : "";
    throw unreadableClone(`Git does not have the content of ${first}${more}.`, partial);
  }

  return {
    root,
    isBare,
    subfolder,
    originUrl,
    resolve: (ref) => explained(resolveRef(ref)),
    tree: (commit) => explained(tree(commit)),
    committedAt: (commit) => explained(objects.committedAt(commit)),
    treeId: (commit) => explained(objects.treeId(commit)),
    firstParents: (commit, count) => explained(readFirstParents(git, commit, count)),
    readBlobs: (blobIds) => explained(readPresentBlobs(blobIds)),
    changes: (from, to) => explained(changes.between(from, to)),
    log: (from, to, paths) => explained(readLog(git, from, to, paths)),
    mergeBase: (left, right) => explained(findMergeBase(git, left, right)),
    notCheckedOut: (paths) => explained(findNotCheckedOut(git, paths)),
  };
}

async function findNotCheckedOut(git: GitContext, paths: readonly string[]): Promise<string[]> {
  // A clone made with --no-checkout has no index.
  if (paths.length === 0 || !existsSync(join(git.gitDir ?? "", "index"))) return [...paths];
  const listing = await runGit(git, ["ls-files", "-t", "-z", "--", ...paths]);
  return listing.split("\0").flatMap((record) => (record.startsWith("S ") ? [record.slice(2)] : []));
}
