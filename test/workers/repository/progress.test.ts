import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { createThrottle } from "../../../src/workers/repository/progress/throttle.ts";
import { Timeline } from "../../../src/workers/repository/progress/timeline.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

it("writes at once, then seconds apart, and so slowly in the end that an hour takes under 200 writes", async () => {
  const times: number[] = [];
  const throttle = createThrottle(async () => void times.push(Date.now()), expect.unreachable);
  for (let second = 0; second < 3600; second++) {
    throttle.request();
    if (second === 0) expect(times).toHaveLength(1);
    await vi.advanceTimersByTimeAsync(1000);
  }
  expect(times[1] - times[0]).toBe(3000);
  expect(times.length).toBeLessThan(200);
});

it("outlives a failed write, and writes nothing once stopped", async () => {
  const write = vi.fn().mockRejectedValueOnce(new Error("down")).mockResolvedValue(undefined);
  const onError = vi.fn();
  const throttle = createThrottle(write, onError);
  throttle.request();
  throttle.request();
  await vi.advanceTimersByTimeAsync(3000);
  throttle.request();
  await throttle.stop();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(write).toHaveBeenCalledTimes(2);
  expect(onError).toHaveBeenCalledTimes(1);
});

it("times each step and shows each page", () => {
  const timeline = new Timeline();
  timeline.record({ kind: "step", step: "plan", detail: "2 pages" });
  vi.advanceTimersByTime(1500);
  timeline.record({ kind: "page", page: "docs/WIKI.md", state: "done" });
  timeline.record({ kind: "step", step: "verify", page: "docs/wiki/core.md" });
  vi.advanceTimersByTime(4000);

  expect(timeline.headline).toBe("Writing: 1 of 2 pages done");
  expect(timeline.stepSeconds()).toEqual({ plan: 1.5, model: 4 });
  expect(timeline.render()).toContain("| Finding what needs writing (2 pages) | 1.5 s |");
  expect(timeline.render()).toContain("| `docs/wiki/core.md` | checking every reference |");
});
