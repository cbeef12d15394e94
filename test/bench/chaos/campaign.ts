import { join } from "node:path";
import { select } from "../../../src/database/database.ts";
import { openEmbedded } from "../../../src/database/embedded.ts";
import { World } from "../../e2e/support/world.ts";
import { createAuthor } from "../../sandbox/author/author.ts";
import { billedUsd } from "../../sandbox/claude/usage.ts";
import { until } from "../../sandbox/until.ts";
import { isKill } from "./faults.ts";
import type { Plan } from "./plan.ts";
import { Supervisor, type Victim } from "./supervisor.ts";
import { type Failure, Trial } from "./trial.ts";

/** Trials that run at once, so that their backoffs overlap. A kill of the server strikes them all. */
export interface Wave {
  plans: Plan[];
  victim: Victim;
}

export interface Verdict {
  trial: Trial;
  victim: Victim;
  failures: Failure[];
  /** Requests that brought the model what it had asked to read. */
  readingTurns: number;
  billedUsd: number;
  /** The repository's log and records, for a trial that failed. */
  story: string;
}

export interface Campaign {
  verdicts: Verdict[];
  kills: Record<Victim, number>;
  problems: string[];
}

/** A killed call stays in the ledger at its worst case, so this leaves room for four of a deep wiki's, twice. */
const REPOSITORY_LIMIT_USD = 4;
const ROUNDING_USD = 1e-6;
const SETTINGS = {
  WIKI_MAX_REPO_DAILY_USD: String(REPOSITORY_LIMIT_USD),
  WIKI_MAX_DAILY_USD: "10000",
  // Requests that are held for a kill must not keep the rest of the wave from starting.
  WIKI_CONCURRENCY: "40",
};
/** Any job, except the hourly reconciliation while it waits. */
const BUSY = /^wikiwright_queue_jobs\{(?!queue="listings",state="scheduled").* [1-9]\d*$/m;

/** Runs the waves on one server. `onWave` gets verdicts that lack only the one on spend. */
export async function runCampaign(waves: Iterable<Wave>, onWave = (_: Verdict[]): void => {}): Promise<Campaign> {
  const world = await World.start(SETTINGS, { validate: false });
  world.claude.answer(createAuthor({ reads: true }));
  const campaign: Campaign = { verdicts: [], kills: { server: 0, runner: 0 }, problems: [] };
  try {
    for (const wave of waves) {
      const { verdicts, kills } = await runWave(world, wave);
      campaign.verdicts.push(...verdicts);
      campaign.kills[wave.victim] += kills;
      onWave(verdicts);
    }
    campaign.problems = world.problems();
    const ledger = await readLedger(world);
    for (const { trial, billedUsd, failures } of campaign.verdicts) {
      if (isOverspent(billedUsd, ledger.get(trial.project.repository.id) ?? 0)) failures.push("overspent");
    }
    return campaign;
  } finally {
    await world.close();
  }
}

/** A ledger that has missed part of a call would let the limit be passed, even where this trial stayed under it. */
export function isOverspent(billed: number, recorded: number): boolean {
  return !(billed <= Math.min(REPOSITORY_LIMIT_USD, recorded + ROUNDING_USD));
}

async function runWave(world: World, { plans, victim }: Wave): Promise<{ verdicts: Verdict[]; kills: number }> {
  const supervisor = new Supervisor(world, victim, plans.filter(({ fault }) => isKill(fault)).length);
  const trials = plans.map((plan) => new Trial(world, plan));
  let hasDrained = true;
  async function step(group: Trial[], action: (trial: Trial) => void): Promise<void> {
    for (const trial of group) action(trial);
    if (group.length > 0 && !(await drain(world, supervisor))) hasDrained = false;
  }
  await step(trials, (trial) => trial.proposeFirstWiki());
  await step(trials, (trial) => trial.mergeFirstWiki());
  const earlier = new Set(world.claude.requests);
  // Each job in a killed runner is tried again in a new process of its own, which is too dear for a whole wave.
  const isApart = ({ plan }: Trial): boolean => victim === "runner" && isKill(plan.fault);
  for (const group of [trials.filter((trial) => !isApart(trial)), trials.filter(isApart)]) {
    await step(group, (trial) => trial.begin(() => supervisor.kill()));
  }

  const verdicts = trials.map((trial): Verdict => {
    const { prompts } = trial.project;
    const failures = trial.failures();
    // The metrics do not say whose job it is, so all share the blame.
    if (!hasDrained && !failures.includes("hanging")) failures.push("hanging");
    // No runner was found to kill.
    if (isKill(trial.plan.fault) && supervisor.kills === 0) failures.push("not struck");
    const readingTurns = prompts.filter((prompt) => !earlier.has(prompt) && prompt.toolResults.length > 0).length;
    const story = failures.length > 0 ? trial.project.describe() : "";
    return { trial, victim, failures, readingTurns, billedUsd: billedUsd(prompts), story };
  });
  // Otherwise every restart would reconcile all the earlier waves, and every look at the requests would be slower.
  for (const { project } of trials) project.repository.installation?.uninstall();
  world.claude.requests.length = world.github.requests.length = 0;
  return { verdicts, kills: supervisor.kills };
}

/** Waits until no job is left, not even a retry, which could yet open a second pull request. False if one never ends. */
async function drain(world: World, supervisor: Supervisor): Promise<boolean> {
  await world.github.webhooks.settled();
  let emptyLooks = 0;
  async function isEmpty(): Promise<boolean> {
    await supervisor.isUp();
    const metrics = await world.metrics().catch(() => "");
    emptyLooks = metrics.includes("wikiwright_queue_jobs{") && !BUSY.test(metrics) ? emptyLooks + 1 : 0;
    // A push that has been saved takes a moment to become a job.
    return emptyLooks >= 2;
  }
  return until(isEmpty, { everyMs: 700, seconds: 480 }).catch(() => false);
}

/** Dollars by repository id. Only one process can open the embedded database, so this stops the server. */
async function readLedger({ stack }: World): Promise<Map<number, number>> {
  await stack.app.stop();
  const database = await openEmbedded(join(stack.dataDir, "database"));
  const query = "SELECT repository_id AS id, sum(usd) AS usd FROM spend GROUP BY 1";
  const rows = await select<{ id: number; usd: number }>(database, query).finally(database.close);
  return new Map(rows.map(({ id, usd }) => [Number(id), usd]));
}
