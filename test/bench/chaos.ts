// Seeded trials of the built server, each with a fault or a kill at a random request.
// Usage: npm run build && npx tsx test/bench/chaos.ts [trials = 1000] [first seed = 0] [servers = 3]
import { runCampaign, type Verdict, type Wave } from "./chaos/campaign.ts";
import { isKill } from "./chaos/faults.ts";
import { plansFor } from "./chaos/plan.ts";
import { FAILURES } from "./chaos/trial.ts";

const WAVE = 20;

// Several servers keep the processors busy while one restarts or waits out a backoff.
const [count = 1000, first = 0, servers = 3] = process.argv.slice(2).map(Number);
const startedAt = performance.now();
const seconds = (): number => Math.round((performance.now() - startedAt) / 1000);
const failed = (verdicts: Verdict[]): Verdict[] => verdicts.filter(({ failures }) => failures.length > 0);

function* allWaves(): Generator<Wave> {
  const plans = plansFor(first, count);
  for (let start = 0; start < count; start += WAVE) {
    const victim = Math.floor((first + start) / WAVE) % 3 === 1 ? "runner" : "server";
    yield { plans: plans.slice(start, start + WAVE), victim };
  }
}

const verdicts: Verdict[] = [];
function record(wave: Verdict[]): void {
  verdicts.push(...wave);
  for (const { trial, failures, story } of failed(wave)) {
    console.log(`${JSON.stringify(trial.plan)}: ${failures}\n${story}\n`);
  }
  console.error(`${verdicts.length} of ${count} trials, ${failed(verdicts).length} failed, ${seconds()} s`);
}

function printTable(title: string, nameOf: (verdict: Verdict) => string): void {
  console.log(`\n| ${title} | Trials | Failed |\n|---|--:|--:|`);
  for (const name of [...new Set(verdicts.map(nameOf))].sort()) {
    const own = verdicts.filter((verdict) => nameOf(verdict) === name);
    console.log(`| ${name} | ${own.length} | ${failed(own).length} |`);
  }
}

// Each server takes the next wave when it is free.
const waves = allWaves();
const length = Math.min(servers, Math.ceil(count / WAVE));
const campaigns = await Promise.all(Array.from({ length }, () => runCampaign(waves, record)));
const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

const problems = campaigns.flatMap((campaign) => campaign.problems);
for (const problem of problems) console.log(problem);
for (const { trial, failures } of verdicts) {
  if (failures.includes("overspent")) console.log(`${JSON.stringify(trial.plan)}: overspent`);
}
printTable("Life", ({ trial }) => trial.plan.life);
printTable("Fault", ({ trial: { plan }, victim }) => (isKill(plan.fault) ? `${victim}: ${plan.fault}` : plan.fault));
console.log(`\n${verdicts.length} trials in ${seconds()} s`);
console.log(`reading turns: ${sum(verdicts.map(({ readingTurns }) => readingTurns))}`);
for (const victim of ["server", "runner"] as const) {
  console.log(`kills of the ${victim}: ${sum(campaigns.map(({ kills }) => kills[victim]))}`);
}
for (const failure of FAILURES) {
  console.log(`${failure}: ${verdicts.filter(({ failures }) => failures.includes(failure)).length}`);
}
process.exitCode = failed(verdicts).length + problems.length > 0 ? 1 : 0;
