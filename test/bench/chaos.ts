// Seeded trials of the built server, each with a fault or a kill at a random request.
// Usage: npm run build && npx tsx test/bench/chaos.ts [trials = 200] [first seed = 0]
import { runCampaign, type Verdict } from "./chaos/campaign.ts";
import { plansFor } from "./chaos/plan.ts";
import type { Failure } from "./chaos/trial.ts";

const FAILURES: Failure[] = [
  "not converged",
  "duplicate pull request",
  "lost human commit",
  "hanging check",
  "overspend",
];

/** Separate servers, so that the processors are busy while one restarts or waits out a backoff. */
const MAX_SERVERS = 3;
const MIN_TRIALS_PER_SERVER = 20;

const [count = 200, first = 0] = process.argv.slice(2).map(Number);
const startedAt = performance.now();
const seconds = (): number => Math.round((performance.now() - startedAt) / 1000);
const failed = (verdicts: Verdict[]): Verdict[] => verdicts.filter(({ failures }) => failures.length > 0);

const verdicts: Verdict[] = [];
function record(wave: Verdict[]): void {
  verdicts.push(...wave);
  for (const { plan, failures, story } of failed(wave)) console.log(`${JSON.stringify(plan)}: ${failures}\n${story}\n`);
  console.error(`${verdicts.length} of ${count} trials, ${failed(verdicts).length} failed, ${seconds()} s`);
}

const plans = plansFor(first, count);
const servers = Math.min(MAX_SERVERS, Math.ceil(count / MIN_TRIALS_PER_SERVER));
const shares = Array.from({ length: servers }, (_, server) => plans.filter(({ seed }) => seed % servers === server));
const campaigns = await Promise.all(shares.map((share) => runCampaign(share, record)));
const kills = campaigns.reduce((sum, campaign) => sum + campaign.kills, 0);
const problems = campaigns.flatMap((campaign) => campaign.problems);

for (const problem of problems) console.log(problem);

const faults = [...new Set(verdicts.map(({ plan }) => plan.fault))].sort();
console.log("\n| Fault | Trials | Failed |\n|---|--:|--:|");
for (const fault of faults) {
  const struck = verdicts.filter(({ plan }) => plan.fault === fault);
  console.log(`| ${fault} | ${struck.length} | ${failed(struck).length} |`);
}
console.log(`\n${verdicts.length} trials and ${kills} kills in ${seconds()} s`);
for (const failure of FAILURES) {
  console.log(`${failure}: ${verdicts.filter(({ failures }) => failures.includes(failure)).length}`);
}
process.exitCode = failed(verdicts).length + problems.length > 0 ? 1 : 0;
