import { afterEach, expect, it, vi } from "vitest";
import { bestPaced, forEachPaced } from "../../src/code/pace.ts";

afterEach(() => vi.restoreAllMocks());

it("lets other work in, even between loops that are each too short to pause", async () => {
  // Later than any pause that an earlier test has set.
  const start = performance.now() + 1000;
  let clock = 0;
  vi.spyOn(performance, "now").mockImplementation(() => start + clock);
  const turns: number[] = [];
  setImmediate(() => turns.push(clock));
  for (let round = 0; round < 20; round++) await forEachPaced([1, 2, 3], () => clock++);
  expect(turns[0]).toBeLessThanOrEqual(10);
});

it("finds the best of many, the earlier of equals first", async () => {
  const items = Array.from({ length: 5000 }, (_, index) => ({ index, score: index % 1000 }));
  expect((await bestPaced(items, 3)).map(({ index }) => index)).toEqual([999, 1999, 2999]);
});
