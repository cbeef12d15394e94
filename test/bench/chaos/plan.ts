import fc from "fast-check";
import type { MergeMethod } from "../../sandbox/github/merge.ts";
import { FAULTS, type FaultName } from "./faults.ts";
import { LIVES, type LifeName } from "./lives.ts";

/** What one trial does, and what is done to it. */
export interface Plan {
  seed: number;
  life: LifeName;
  /** How the first wiki is merged, in the lives that begin with that. */
  merge: MergeMethod;
  fault: FaultName;
  /** Where the fault strikes, from 0 at the life's first request to that service to 1 at its last. */
  position: number;
}

function weighted<Name extends string>(table: Record<Name, { weight: number }>): fc.Arbitrary<Name> {
  const names = Object.keys(table) as Name[];
  return fc.oneof(...names.map((name) => ({ weight: table[name].weight, arbitrary: fc.constant(name) })));
}

const choices = fc.record({
  life: weighted(LIVES),
  merge: fc.constantFrom("merge", "squash", "rebase"),
  fault: weighted(FAULTS),
  thousandth: fc.nat(999),
});

/** A seed always gives the same plan. How trials interleave on the shared server is up to the machine. */
export function plansFor(first: number, count: number): Plan[] {
  return fc
    .sample(choices, { seed: 1, numRuns: first + count, unbiased: true })
    .map(({ thousandth, ...choice }, seed) => ({ seed, ...choice, position: thousandth / 1000 }))
    .slice(first);
}
