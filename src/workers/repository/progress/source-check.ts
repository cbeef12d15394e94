import {
  type Check,
  type CheckContent,
  type CheckOutput,
  createCheck,
  listChecks,
  updateCheck,
} from "../../../github/checks.ts";
import type { Workspace } from "../../workspace.ts";
import { ABANDONED, markOpen, sweepHistory, sweepNoted } from "./sweep.ts";

/** The check run on the default branch's head. It takes over one that an earlier attempt left open. */
export class SourceCheck {
  readonly commit: string;
  readonly #workspace: Workspace;
  readonly #hasPullRequest: boolean;
  /** Undefined when we must ask GitHub, as after a write whose answer may have been lost. */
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

  /** Completes whatever is open. With `isNews`, `content` is also worth a check run of its own. */
  async finish(content: CheckContent | undefined, isNews: boolean): Promise<void> {
    const checks = await this.#list();
    const [open, ...strays] = checks.filter((check) => !check.isCompleted);
    for (const stray of strays) await this.#write(stray, ABANDONED);
    if (open) await this.#write(open, content ?? ABANDONED);
    else if (content && isNews && !isAlreadySaid(checks[0], content)) await this.#write(checks[0], content);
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
    await sweepNoted(workspace, this.commit);
    await sweepHistory(workspace, this.commit, { hasCheck: checks.length > 0, hasPullRequest: this.#hasPullRequest });
    this.#checks = checks;
    return checks;
  }
}

/** A second look at a commit leaves the first run's report alone, and tells of the same trouble only once. */
function isAlreadySaid(latest: Check | undefined, content: CheckContent): boolean {
  if (!latest) return false;
  if (content.conclusion === "success") return latest.isSuccess;
  return latest.title === content.title && latest.summary.startsWith(content.summary);
}
