import { explainBranchRefusal, mayBeAboutWorkflows } from "./branch-refusal.ts";
import { hasStatus, ignoreRefusal, isRefusal } from "./errors.ts";
import { BRANCH } from "./names.ts";
import type { GitHubRepository } from "./repository.ts";

export type TreeEdit = { path: string; mode: string } & ({ content: string } | { sha: string | null });

export interface NewCommit {
  message: string;
  parents: string[];
  /** Without it GitHub would delete every file that `edits` does not name. */
  baseTree: string;
  edits: TreeEdit[];
}

export interface BranchMove {
  /** Where we last saw the branch; undefined when there was none. */
  from: string | undefined;
  to: string;
  /** Drops the commits at `from`. Otherwise GitHub refuses anything but a fast-forward. */
  isRestart: boolean;
  /** No pull request is open and nothing on the branch is worth keeping, so it may be deleted and made again. */
  isSpent: boolean;
}

const SUBMODULE_MODE = "160000";

/** Names no author, so that GitHub signs it as the App. It is harmless until a branch points at it. */
export async function createCommit({ api, at }: GitHubRepository, commit: NewCommit): Promise<string> {
  let tree = commit.baseTree;
  if (commit.edits.length > 0) {
    const entries = commit.edits.map((edit) => ({
      ...edit,
      mode: edit.mode as "100644",
      type: edit.mode === SUBMODULE_MODE ? ("commit" as const) : ("blob" as const),
    }));
    tree = (await api.git.createTree({ ...at, base_tree: commit.baseTree, tree: entries })).data.sha;
  }
  const { data } = await api.git.createCommit({ ...at, message: commit.message, parents: commit.parents, tree });
  return data.sha;
}

export async function readBranch({ api, at }: GitHubRepository, branch: string): Promise<string | undefined> {
  try {
    const { data } = await api.git.getRef({ ...at, ref: `heads/${branch}` });
    return data.object.sha;
  } catch (error) {
    // An empty repository answers 409.
    if (hasStatus(error, 404, 409)) return undefined;
    throw error;
  }
}

/** False when someone else has moved the branch since we read it: nothing was written, so read again. */
export async function moveBranch(repository: GitHubRepository, move: BranchMove): Promise<boolean> {
  // REST has no compare-and-swap, so this is as near as a forced update can get to one.
  if (move.isRestart && (await readBranch(repository, BRANCH)) !== move.from) return false;
  try {
    await writeRef(repository, move);
    return true;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    const tip = await readBranch(repository, BRANCH);
    if (tip === move.to) return true;
    if (tip !== move.from) return false;
    if (move.isSpent && mayBeAboutWorkflows(error) && (await deleteBranch(repository))) {
      // A branch that is made from the head crosses no workflow change.
      return moveBranch(repository, { from: undefined, to: move.to, isRestart: false, isSpent: false });
    }
    throw await explainBranchRefusal(repository, error);
  }
}

async function deleteBranch({ api, at }: GitHubRepository): Promise<boolean> {
  return (await api.git.deleteRef({ ...at, ref: `heads/${BRANCH}` }).catch(ignoreRefusal)) !== undefined;
}

async function writeRef({ api, at }: GitHubRepository, { from, to, isRestart }: BranchMove): Promise<void> {
  if (from === undefined) await api.git.createRef({ ...at, ref: `refs/heads/${BRANCH}`, sha: to });
  else await api.git.updateRef({ ...at, ref: `heads/${BRANCH}`, sha: to, force: isRestart });
}
