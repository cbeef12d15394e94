import type { ChildProcess } from "node:child_process";
import { constants, setPriority } from "node:os";
import { setImmediate } from "node:timers/promises";
import pLimit from "p-limit";

// Keeps a process responsive to its other jobs and to cancelling while it reads a large repository.

const SLICE_MILLISECONDS = 10;

/** Shared, so that many short loops in a row pause as one long one would. */
let pauseAt = 0;

/** `forEach` that yields to the event loop every few milliseconds. Use it for loops that grow with the repository. */
export async function forEachPaced<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
  for (const item of items) {
    visit(item);
    if (performance.now() < pauseAt) continue;
    await setImmediate();
    pauseAt = performance.now() + SLICE_MILLISECONDS;
  }
}

/** The `count` highest-scoring items, best first. Of equal ones, the earlier wins. */
export async function bestPaced<Item extends { score: number }>(items: Iterable<Item>, count: number): Promise<Item[]> {
  let best: Item[] = [];
  const trimmed = (): Item[] => best.sort((left, right) => right.score - left.score).slice(0, count);
  await forEachPaced(items, (item) => {
    if (best.push(item) > count + 2000) best = trimmed();
  });
  return trimmed();
}

const turns = pLimit(1);

/** Await it before blocking work. Each caller resumes in a separate turn of the event loop, so I/O runs in between. */
export function ownTurn(): Promise<void> {
  return turns(() => setImmediate());
}

/** Without it, reading a large repository on a small machine would delay the answers to webhooks. */
export function lowerPriority<Child extends ChildProcess>(child: Child): Child {
  try {
    if (child.pid !== undefined) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already, or we are running at a lower priority than that ourselves.
  }
  return child;
}
