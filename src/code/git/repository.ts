export interface TreeEntry {
  path: string;
  blobId: string;
  kind: "file" | "symlink" | "submodule";
  /** As git writes it, such as `100644`. */
  mode: string;
  /** Undefined when the blob was too large to fetch, or is missing. */
  size: number | undefined;
  /** A partial or damaged clone lacks the blob, which may be of any size. */
  isMissing?: boolean;
}

export interface FileChange {
  kind: "added" | "modified" | "deleted" | "renamed";
  /** The path after the change; for a deletion, the path that is gone. */
  path: string;
  /** Differs from `path` only for a rename. */
  oldPath: string;
}

export interface CommitSummary {
  sha: string;
  subject: string;
  authorEmail: string;
  parents: string[];
}

/** Read-only access to git objects, the same for a local checkout and a cached remote. */
export interface GitRepository {
  /** The commit that a branch, tag or commit id names now, fetched if need be. Undefined when there is none. */
  resolve(ref: string): Promise<string | undefined>;
  tree(commit: string): Promise<TreeEntry[]>;
  treeId(commit: string): Promise<string>;
  committedAt(commit: string): Promise<Date>;
  /** Fails for the blob of an entry that `isMissing`. Other absent blobs are left out of the result. */
  readBlobs(blobIds: readonly string[]): Promise<Map<string, Uint8Array>>;
  changes(from: string, to: string): Promise<FileChange[]>;
  /** Commits reachable from `to` but not `from`, newest first, bounded; with `paths`, those that touch them. */
  log(from: string, to: string, paths?: readonly string[]): Promise<CommitSummary[]>;
  /** Up to `count` first-parent ancestors, nearest first. */
  firstParents(commit: string, count: number): Promise<string[]>;
  /** Deepens a shallow cache as far as needed, within a bound. */
  mergeBase(left: string, right: string): Promise<string | undefined>;
}

const MAX_CACHED_TREES = 4;
const cachedTrees = new WeakMap<GitRepository, Map<string, TreeEntry[]>>();

/** `repository.tree`, cached: the configuration, the wiki and the code of a commit are all looked up in one tree. */
export async function treeAt(repository: GitRepository, commit: string): Promise<readonly TreeEntry[]> {
  const trees = cachedTrees.get(repository) ?? new Map<string, TreeEntry[]>();
  cachedTrees.set(repository, trees);
  const tree = trees.get(commit) ?? (await repository.tree(commit));
  trees.set(commit, tree);
  for (const old of [...trees.keys()].slice(0, -MAX_CACHED_TREES)) trees.delete(old);
  return tree;
}

/** Fails, naming the cause, if the clone lacks the content of a file that `isNeeded`. */
export async function requireContent(
  repository: GitRepository,
  commit: string,
  isNeeded: (path: string) => boolean,
): Promise<void> {
  const missing = (await treeAt(repository, commit)).filter(({ isMissing, path }) => isMissing && isNeeded(path));
  if (missing.length > 0) await repository.readBlobs(missing.map(({ blobId }) => blobId));
}
