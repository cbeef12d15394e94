import {
  type Check,
  type CheckContent,
  type CheckOutput,
  createCheck,
  listChecks,
  updateCheck,
} from "../../../github/checks.ts";
import { hasStatus } from "../../../github/errors.ts";
import type { Workspace } from "../../workspace.ts";

/** Each commit looked at costs a request, and a repository that is new to us almost surely has nothing to find. */
const COMMITS_TO_SEARCH = { known: 30, new: 2 };

const ABANDONED: CheckContent = {
  conclusion: "neutral",
  title: "Interrupted",
  summary: "This run was interrupted. A later run has taken over, and nothing needs doing.",
};

/** The check run on the default branch's head. It takes over one that an earlier attempt left open. */
export class HeadCheck {
  readonly commit: string;
  readonly #workspace: Workspace;
  readonly #hasPullRequest: boolean;
  /** Cached from GitHub. Cleared during a write, since a write that fails may still have happened. */
  #checks: Check[] | undefined;

  constructor(workspace: Workspace, commit: string, hasPullRequest: boolean) {
    this.#workspace = workspace;
    this.commit = commit;
    this.#hasPullRequest = hasPullRequest;
  }

  async show(output: CheckOutput): Promise<void> {
    const open = (await this.#list()).find((check) => !check.isCompleted);
    await markOpen(this.#workspace, this.commit, true);
    await this.#write(open, output);
  }

  /** Completes the open check run. If none is open, `content` is written only with `mayCreate`. */
  async finish(content: CheckContent | undefined, mayCreate: boolean): Promise<void> {
    const checks = await this.#list();
    const [open, ...duplicates] = checks.filter((check) => !check.isCompleted);
    for (const duplicate of duplicates) await this.#write(duplicate, ABANDONED);
    if (open) await this.#write(open, content ?? ABANDONED);
    else if (content && mayCreate && !isAlreadyReported(checks[0], content)) await this.#write(checks[0], content);
    await markOpen(this.#workspace, this.commit, false);
  }

  async #write(check: Check | undefined, content: CheckContent): Promise<void> {
    const { repository } = this.#workspace;
    const others = (this.#checks ?? []).filter((other) => other !== check);
    this.#checks = undefined;
    if (check) await updateCheck(repository, check.id, content);
    const id = check?.id ?? (await createCheck(repository, this.commit, content));
    const { title, summary, conclusion } = content;
    this.#checks = [{ id, title, summary, isCompleted: !!conclusion, isSuccess: conclusion === "success" }, ...others];
  }

  async #list(): Promise<Check[]> {
    if (this.#checks) return this.#checks;
    const workspace = this.#workspace;
    const checks = await listChecks(workspace.repository, this.commit);
    if (checks.some((check) => !check.isCompleted)) await markOpen(workspace, this.commit, true);
    await completeAbandonedChecks(workspace, this.commit);
    await searchForAbandonedChecks(workspace, this.commit, {
      hasCheck: checks.length > 0,
      hasPullRequest: this.#hasPullRequest,
    });
    this.#checks = checks;
    return checks;
  }
}

/** A second run on one commit neither overwrites the first one's success nor repeats its error. */
function isAlreadyReported(latest: Check | undefined, content: CheckContent): boolean {
  if (!latest) return false;
  if (content.conclusion === "success") return latest.isSuccess;
  return latest.title === content.title && latest.summary.startsWith(content.summary);
}

async function markOpen({ notes }: Workspace, commit: string, isOpen: boolean): Promise<void> {
  const commits = (await notes.get("openChecks")) ?? [];
  if (commits.includes(commit) === isOpen) return;
  await notes.set("openChecks", isOpen ? [...commits, commit] : commits.filter((other) => other !== commit));
}

/** Completes the check runs that a killed worker left behind. `except` is the commit that this run reports on. */
export async function completeAbandonedChecks(workspace: Workspace, except?: string): Promise<void> {
  for (const commit of (await workspace.notes.get("openChecks")) ?? []) {
    if (commit === except) continue;
    await completeOpen(workspace, commit);
    await markOpen(workspace, commit, false);
  }
}

/**
 * A new database does not know the unfinished check runs, so this searches the commits before the head, once.
 * Every run completes older checks before it creates its own, so the search ends at the first commit that has one.
 */
async function searchForAbandonedChecks(
  workspace: Workspace,
  head: string,
  { hasCheck, hasPullRequest }: { hasCheck: boolean; hasPullRequest: boolean },
): Promise<void> {
  const { notes, git, wasCached } = workspace;
  if (await notes.get("isSwept")) return;
  const count = COMMITS_TO_SEARCH[hasPullRequest || wasCached ? "known" : "new"];
  const commits = hasCheck ? [] : await git.firstParents(head, count).catch(() => undefined);
  // If git is failing, go on without the search: the check run must still report that failure.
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
