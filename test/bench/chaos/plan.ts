import fc from "fast-check";
import type { ClaudeFault } from "../../sandbox/claude/server.ts";
import type { GitHubFault } from "../../sandbox/github/faults.ts";
import type { MergeMethod } from "../../sandbox/github/merge.ts";

export const GITHUB_FAULTS: Record<string, GitHubFault> = {
  "500": { status: 500 },
  "dropped connection": "dropped",
  "502 after the write": "lost-answer",
  "dropped after the write": "dropped-answer",
  "expired token": "expired-token",
  "primary rate limit": { rateLimit: "primary", seconds: 2 },
  "secondary rate limit": { rateLimit: "secondary", seconds: 2 },
};

export const MODEL_FAULTS: Record<string, ClaudeFault> = {
  overloaded: "overloaded",
  "overloaded mid-stream": "overloaded-mid-stream",
  "cut stream": "cut",
  "unfinished stream": "unfinished",
  "429": { status: 429, retryAfter: 1 },
};

export const KILLS = { before: "kill -9 before", after: "kill -9 after", midStream: "kill -9 mid-stream" };

/** What one trial does, and what is done to it. */
export interface Plan {
  seed: number;
  /** How the pull request goes on, once a person has committed to it and it has been updated. */
  sequel: MergeMethod | "regenerate";
  target: "github" | "model";
  fault: string;
  /** Where the fault strikes, from 0 at the trial's first request to the target to 1 at its last. */
  position: number;
}

const trouble = fc.oneof(
  {
    weight: 3,
    arbitrary: fc.record({
      target: fc.constant("github"),
      fault: fc.constantFrom(...Object.keys(GITHUB_FAULTS), KILLS.before, KILLS.after),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      target: fc.constant("model"),
      fault: fc.constantFrom(...Object.keys(MODEL_FAULTS), KILLS.midStream),
    }),
  },
);
const choices = fc.record({
  trouble,
  sequel: fc.constantFrom("merge", "squash", "rebase", "regenerate", "regenerate"),
  thousandth: fc.nat(999),
});

/** A seed always gives the same plan. How trials interleave on the shared server is up to the machine. */
export function plansFor(first: number, count: number): Plan[] {
  return fc
    .sample(choices, { seed: 1, numRuns: first + count, unbiased: true })
    .map(({ trouble, sequel, thousandth }, seed) => ({ seed, ...trouble, sequel, position: thousandth / 1000 }))
    .slice(first);
}
