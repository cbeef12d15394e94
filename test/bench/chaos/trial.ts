import { BRANCH, type Project, WIKI } from "../../e2e/support/project.ts";
import { statedValue } from "../../e2e/support/shortlink.ts";
import type { World } from "../../e2e/support/world.ts";
import { billedUsd } from "../../sandbox/claude/usage.ts";
import type { Issue } from "../../sandbox/github/records.ts";
import type { Rule } from "../../sandbox/rules.ts";
import { GITHUB_FAULTS, KILLS, MODEL_FAULTS, type Plan } from "./plan.ts";
import type { Supervisor } from "./supervisor.ts";

export const REPOSITORY_LIMIT_USD = 2;
/** About how many requests an undisturbed trial makes, those of git included. */
const REQUESTS = { github: 80, model: 3 };
const WORDS = "A person wrote this paragraph.";
/** `/wiki status` shows whole cents. */
const ROUNDING_USD = 0.005;

export type Failure = "not converged" | "duplicate pull request" | "lost human commit" | "hanging check" | "overspend";

/** One repository's life: a first wiki, a person's commit on its branch, an update, and the plan's sequel. */
export class Trial {
  readonly plan: Plan;
  readonly project: Project;
  readonly #world: World;
  readonly #supervisor: Supervisor;
  #fault: Rule | undefined;
  #humanCommit = "";
  #length = 8;
  #pullsWanted = 1;

  constructor(world: World, supervisor: Supervisor, plan: Plan) {
    this.plan = plan;
    this.project = world.project();
    this.#world = world;
    this.#supervisor = supervisor;
  }

  arm(): void {
    const { project, plan } = this;
    const kill = (): Promise<void> => this.#supervisor.kill();
    let skipped = 0;
    const isDue = (): boolean => skipped++ >= Math.floor(plan.position * REQUESTS[plan.target]);
    if (plan.target === "model") {
      const fault = MODEL_FAULTS[plan.fault] ?? kill;
      this.#fault = this.#world.claude.fault(fault, { when: (request) => project.isMyPrompt(request) && isDue() });
    } else {
      const fault = GITHUB_FAULTS[plan.fault] ?? (plan.fault === KILLS.before ? { before: kill } : { after: kill });
      const { id } = project.repository;
      this.#fault = this.#world.github.fault(fault, { when: ({ repositoryId }) => repositoryId === id && isDue() });
    }
  }

  /** Each step follows as soon as the last one shows, so it often races with the end of that run. */
  async play(): Promise<void> {
    const { project, plan } = this;
    const { repository } = project;
    this.#world.github.install(repository);
    await this.#untilCurrent();
    this.#humanCommit = project.edit(WIKI, (wiki) => wiki.replace("## Key Modules", `${WORDS}\n\n$&`), BRANCH);
    await this.#changeCode();
    // The rest only gives a late fault something to strike.
    if (this.#fault?.hits) return;
    if (plan.sequel === "regenerate") {
      await this.#command("/wiki regenerate", project.pull);
    } else {
      repository.merge(project.pull, plan.sequel);
      this.#pullsWanted += 1;
      await this.#changeCode();
    }
    // No trial ends unstruck, even one that needed fewer requests than usual.
    while (this.#fault?.hits === 0) await this.#changeCode();
  }

  /** To be asked once the server has nothing left to do. */
  async failures(): Promise<Failure[]> {
    const { project } = this;
    const { repository } = project;
    const status = await this.#command("/wiki status", repository.openIssue());
    const ledgerUsd = Number(/Spent today: (?:under )?\$([\d.]+)/.exec(status)?.[1]);
    const [pull] = repository.openPulls;
    const found: Record<Failure, boolean> = {
      "not converged": !pull || !this.#isCurrent() || !repository.isMergeable(pull),
      "duplicate pull request": repository.pulls.length > this.#pullsWanted,
      "lost human commit":
        !repository.git.isAncestor(this.#humanCommit, repository.pulls[0]?.headSha ?? "") ||
        !repository.read(WIKI, BRANCH)?.includes(WORDS),
      "hanging check": project.hangingChecks.length > 0,
      // A ledger that has missed a call would let the limit be passed, even where this trial stayed under it.
      overspend: !(billedUsd(project.prompts) <= Math.min(REPOSITORY_LIMIT_USD, ledgerUsd + ROUNDING_USD)),
    };
    return (Object.keys(found) as Failure[]).filter((failure) => found[failure]);
  }

  async #changeCode(): Promise<void> {
    await this.#supervisor.isUp();
    this.#length += 1;
    this.project.setConstant("CODE_LENGTH", this.#length);
    await this.#untilCurrent();
  }

  /** Nothing can find a comment whose webhook met a dead server, so it is redelivered, as an operator would. */
  async #command(text: string, on: Issue): Promise<string> {
    const { webhooks } = this.#world.github;
    const { repository } = this.project;
    const [delivery] = webhooks.lose(() => repository.comment(on, text));
    const comment = repository.comments.at(-1);
    if (!delivery || !comment) throw new Error("The App does not hear comments.");
    do await this.#supervisor.isUp();
    while ((await webhooks.deliver(delivery)) === undefined);
    return this.project.replyTo(comment);
  }

  #isCurrent(): boolean {
    const { project } = this;
    return project.repository.openPulls.length > 0 && statedValue(project.proposal, "CODE_LENGTH") === this.#length;
  }

  async #untilCurrent(): Promise<void> {
    await this.project.until(() => this.#isCurrent());
  }
}
