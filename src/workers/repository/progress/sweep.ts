import { type Check, type CheckContent, listChecks, updateCheck } from "../../../github/checks.ts";
import { hasStatus } from "../../../github/errors.ts";
import type { Workspace } from "../../workspace.ts";

/** Each commit looked at costs a request, and a repository that is new to us almost surely has nothing to find. */
const COMMITS_TO_SEARCH = { known: 30, new: 2 };

export const ABANDONED: CheckContent = {
  conclusion: "neutral",
  title: "Interrupted",
  summary: "This run was interrupted. A later run has taken over, and nothing needs doing.",
};

export async function markOpen({ notes }: Workspace, commit: string, isOpen: boolean): Promise<void> {
  const commits = (await notes.get("openChecks")) ?? [];
  if (commits.includes(commit) === isOpen) return;
  await notes.set("openChecks", isOpen ? [...commits, commit] : commits.filter((other) => other !== commit));
}

/** Completes the check runs that a killed worker left behind. `except` is the commit whose check is in hand. */
export async function sweepNoted(workspace: Workspace, except?: string): Promise<void> {
  for (const commit of (await workspace.notes.get("openChecks")) ?? []) {
    if (commit === except) continue;
    await completeOpen(workspace, commit);
    await markOpen(workspace, commit, false);
  }
}

/**
 * With a new database, looks back from the head instead. Every run sweeps before it makes its own check,
 * so the newest commit that has one is the only one that can hang.
 */
export async function sweepHistory(
  workspace: Workspace,
  head: string,
  { hasCheck, hasPullRequest }: { hasCheck: boolean; hasPullRequest: boolean },
): Promise<void> {
  const { notes, git, wasCached } = workspace;
  if (await notes.get("isSwept")) return;
  const count = COMMITS_TO_SEARCH[hasPullRequest || wasCached ? "known" : "new"];
  const commits = hasCheck ? [] : await git.firstParents(head, count).catch(() => undefined);
  // Trouble with git must not keep the check run from telling of that very trouble.
  if (!commits) return;
  for (const commit of commits) {
    const checks = await completeOpen(workspace, commit);
    if (checks.length > 0) break;
  }
  await notes.set("isSwept", true);
}

async function completeOpen({ repository }: Workspace, commit: string): Promise<Check[]> {
  const checks = await listChecks(repository, commit).catch((error: unknown) => {
    // The commit is gone, and its checks with it.
    if (hasStatus(error, 404, 422)) return [];
    throw error;
  });
  for (const check of checks) {
    if (!check.isCompleted) await updateCheck(repository, check.id, ABANDONED);
  }
  return checks;
}
