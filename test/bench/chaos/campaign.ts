import { World } from "../../e2e/support/world.ts";
import { createAuthor } from "../../sandbox/author/author.ts";
import { until } from "../../sandbox/until.ts";
import type { Plan } from "./plan.ts";
import { Supervisor } from "./supervisor.ts";
import { type Failure, REPOSITORY_LIMIT_USD, Trial } from "./trial.ts";

export interface Verdict {
  plan: Plan;
  failures: Failure[];
  /** The repository's log and records, for a trial that failed. */
  story: string;
}

/** Trials share a server, so each kill also strikes the rest of its wave, wherever they happen to be. */
const WAVE = 5;
/** Makes each call cost a few cents, so that one which the ledger misses is not lost in rounding. */
const THINKING = "Hm. ".repeat(2000);

export async function runCampaign(
  plans: Plan[],
  onWave: (verdicts: Verdict[]) => void = () => {},
): Promise<{ verdicts: Verdict[]; kills: number; problems: string[] }> {
  const limits = { WIKI_MAX_REPO_DAILY_USD: String(REPOSITORY_LIMIT_USD), WIKI_MAX_DAILY_USD: "1000" };
  const world = await World.start(limits);
  const supervisor = new Supervisor(world);
  const author = createAuthor();
  world.claude.answer(async (request) => ({ thinking: THINKING, text: String(await author(request)) }));
  try {
    const verdicts: Verdict[] = [];
    for (let start = 0; start < plans.length; start += WAVE) {
      const trials = plans.slice(start, start + WAVE).map((plan) => new Trial(world, supervisor, plan));
      for (const trial of trials) trial.arm();
      const wave = await runWave(world, supervisor, trials);
      verdicts.push(...wave);
      onWave(wave);
    }
    return { verdicts, kills: supervisor.kills, problems: world.problems() };
  } finally {
    await supervisor.isUp().finally(() => world.close());
  }
}

async function runWave(world: World, supervisor: Supervisor, trials: Trial[]): Promise<Verdict[]> {
  const played = await Promise.allSettled(trials.map((trial) => trial.play()));
  await supervisor.isUp();
  // A retry that is still waiting could yet open a second pull request. One that never ends shows in the verdicts.
  await until(
    async () => !/^wikiwright_queue_jobs\{queue="(runs|commands)".* [1-9]\d*$/m.test(await world.metrics()),
  ).catch(() => {});

  const verdicts = trials.map(async (trial, index): Promise<Verdict> => {
    const result = played[index];
    if (result?.status === "rejected")
      return { plan: trial.plan, failures: ["not converged"], story: String(result.reason) };
    const failures = await trial.failures();
    return { plan: trial.plan, failures, story: failures.length > 0 ? trial.project.describe() : "" };
  });
  // Otherwise every restart would reconcile all the earlier waves.
  return Promise.all(verdicts).finally(() => {
    for (const { project } of trials) project.repository.installation?.uninstall();
  });
}
