import { BRANCH, type Project } from "../../e2e/support/project.ts";
import type { World } from "../../e2e/support/world.ts";
import type { CheckRun } from "../../sandbox/github/records.ts";
import { FAULTS } from "./faults.ts";
import { LIVES, type Life } from "./lives.ts";
import type { Plan } from "./plan.ts";

export const FAILURES = ["lost", "duplicated", "hanging", "overspent", "not struck"] as const;

export type Failure = (typeof FAILURES)[number];

/** One life of one repository, with one fault. The campaign waits for the server between the steps. */
export class Trial {
  readonly plan: Plan;
  readonly project: Project;
  readonly #world: World;
  readonly #life: Life;
  #isDone = (): boolean => false;
  #isStruck = (): boolean => false;
  #earlierChecks = 0;

  constructor(world: World, plan: Plan) {
    this.plan = plan;
    this.#life = LIVES[plan.life];
    this.project = world.project({ config: this.#life.config });
    this.#world = world;
  }

  proposeFirstWiki(): void {
    if (this.#life.firstWiki !== "none") this.#world.github.install(this.project.repository);
  }

  /** The App hears of it only where no push will follow, which spares the others a run. */
  mergeFirstWiki(): void {
    const { project, plan } = this;
    if (this.#life.firstWiki !== "merged") return;
    const merge = (): unknown => project.repository.merge(project.pull, plan.merge);
    if (plan.life === "pull request check") merge();
    else this.#world.github.webhooks.lose(merge);
  }

  begin(kill: () => Promise<void>): void {
    const { project, plan } = this;
    const [world, life] = [this.#world, this.#life];
    this.#earlierChecks = project.repository.checkRuns.length;
    this.#isStruck = FAULTS[plan.fault].arm({ world, project, life, position: plan.position, kill });
    this.#isDone = life.act(project, world);
  }

  /** To be asked once the server has nothing left to do. Spend is judged later, from the ledger. */
  failures(): Failure[] {
    const { repository, botComments, hangingChecks } = this.project;
    const checks = repository.checkRuns.slice(this.#earlierChecks);
    // An attempt that is cut short leaves a neutral check run of its own, which GitHub hides behind the next.
    const reported = checks.filter(isReport).map(({ head_sha }) => head_sha);
    const shown = new Map(checks.map((check) => [check.head_sha, check]));
    const pulls = repository.pulls.filter(({ branch }) => branch === BRANCH);
    const found = {
      lost: !this.#isDone(),
      duplicated: pulls.length > this.#life.pulls || new Set(reported).size < reported.length || botComments.length > 1,
      hanging:
        hangingChecks.length > 0 ||
        ![...shown.values()].every(isReport) ||
        botComments.some(({ body }) => !body.endsWith(" done -->")),
      overspent: false,
      "not struck": !this.#isStruck(),
    };
    return FAILURES.filter((failure) => found[failure]);
  }
}

/** It tells how the work ended, rather than that it will be tried again. Only a pull request's check has an id. */
function isReport({ conclusion, external_id }: CheckRun): boolean {
  return conclusion === "success" || external_id !== null;
}
