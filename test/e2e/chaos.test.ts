import { expect, it } from "vitest";
import { isOverspent, runCampaign, type Verdict } from "../bench/chaos/campaign.ts";
import type { Plan } from "../bench/chaos/plan.ts";
import type { Failure, Trial } from "../bench/chaos/trial.ts";
import { BRANCH } from "./support/project.ts";

const PLANS: Plan[] = [
  { seed: 0, life: "first wiki", fault: "kill -9 mid-stream", position: 0.5, merge: "merge" },
  { seed: 1, life: "pull request check", fault: "GitHub: 502 after the write", position: 0.99, merge: "squash" },
];

/** What the verdicts would be if the App had left other records behind. */
function failuresWith<Item>(trial: Trial, records: Item[], change: (records: Item[]) => Item[]): Failure[] {
  const real = records.splice(0, Infinity, ...change(records));
  const failures = trial.failures();
  records.splice(0, Infinity, ...real);
  return failures;
}

function expectVerdictsCanFail(verdicts: Verdict[]): void {
  for (const { trial, billedUsd } of verdicts.filter(({ failures }) => failures.length === 0)) {
    const { checkRuns, pulls } = trial.project.repository;
    const [check, pull] = [checkRuns.at(-1), pulls.find(({ branch }) => branch === BRANCH)];
    expect(failuresWith(trial, checkRuns, () => [])).toEqual(["lost"]);
    expect(failuresWith(trial, checkRuns, (all) => [...all, check])).toEqual(["duplicated"]);
    expect(failuresWith(trial, pulls, (all) => [...all, pull])).toEqual(["duplicated"]);
    expect(failuresWith(trial, checkRuns, (all) => all.with(-1, { ...check, status: "queued" }))).toEqual(["hanging"]);
    expect(isOverspent(billedUsd, billedUsd - 0.001)).toBe(true);
  }
}

it("a killed reading turn and a pull request's check both end well", { timeout: 600_000 }, async () => {
  const { verdicts, kills, problems } = await runCampaign([{ plans: PLANS, victim: "server" }], expectVerdictsCanFail);
  expect(verdicts.flatMap(({ failures, story }) => (failures.length > 0 ? [failures, story] : []))).toEqual([]);
  expect([problems, kills.server]).toEqual([[], 1]);
  // Of its two reading turns, the one that was killed is asked again.
  expect(verdicts[0].readingTurns).toBe(3);
});
