import type { GitRepository, TreeEntry } from "./repository.ts";

const MAX_REMEMBERED = 4;
const recent = new WeakMap<GitRepository, Map<string, TreeEntry[]>>();

/** The configuration, the wiki and the code of a commit are each looked up in its tree; it is listed once. */
export async function treeAt(repository: GitRepository, commit: string): Promise<readonly TreeEntry[]> {
  const trees = recent.get(repository) ?? new Map<string, TreeEntry[]>();
  recent.set(repository, trees);
  const tree = trees.get(commit) ?? (await repository.tree(commit));
  trees.set(commit, tree);
  for (const old of [...trees.keys()].slice(0, -MAX_REMEMBERED)) trees.delete(old);
  return tree;
}
