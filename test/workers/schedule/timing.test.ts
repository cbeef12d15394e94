import fc from "fast-check";
import { expect, test } from "vitest";
import { addReason, dueAt } from "../../../src/workers/schedule.ts";

const push = { kind: "push", debounceSeconds: 60 };

/** The second at which the job is due, after reasons given at these seconds. */
function dueAfter(...steps) {
  return (
    dueAt(steps.reduce((timing, [second, reason]) => addReason(timing, reason, second * 1000), { attempt: 1 })) / 1000
  );
}

test("each push restarts the quiet period", () => {
  expect(dueAfter([0, push])).toBe(60);
  expect(dueAfter([0, push], [50, push])).toBe(110);
});

test("a repository that is never quiet waits ten periods at most", () => {
  expect(dueAfter(...Array.from({ length: 20 }, (_, index) => [index * 30, push]))).toBe(600);
});

test("a push is not held back by a deferred run, nor delays one that is about due", () => {
  expect(dueAfter([0, { kind: "deferred", inSeconds: 86_400 }], [10, push])).toBe(70);
  expect(dueAfter([0, { kind: "deferred", inSeconds: 20 }], [10, push])).toBe(20);
});

test("a push or a listing waits out a rate limit", () => {
  expect(dueAfter([0, { kind: "retry", attempt: 2, inSeconds: 900 }], [10, push], [20, { kind: "listed" }])).toBe(900);
});

test("reconciliation does not cut a debounce short", () => {
  expect(dueAfter([0, push], [1, { kind: "listed" }])).toBe(60);
  expect(dueAfter([1, { kind: "listed" }])).toBe(1);
});

test("nothing before or after a command delays it", () => {
  const inSeconds = fc.nat(100_000);
  const reason = fc.oneof(
    fc.constantFrom(push, { kind: "installed" }, { kind: "listed" }),
    fc.record({ kind: fc.constantFrom("deferred", "retry"), attempt: fc.constant(2), inSeconds }),
  );
  const property = fc.property(fc.array(reason), fc.array(reason), (before, after) => {
    const steps = [...before, { kind: "command" }, ...after].map((step, second) => [second, step]);
    expect(dueAfter(...steps)).toBe(before.length);
  });
  fc.assert(property, { seed: 1 });
});
