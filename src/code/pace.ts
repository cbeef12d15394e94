import { setImmediate } from "node:timers/promises";
import pLimit from "p-limit";

const SLICE_MILLISECONDS = 10;

/** Shared, so that many short loops in a row pause as one long one would. */
let pauseAt = 0;

/** `forEach` for work that grows with the repository: it lets webhooks be answered in between. */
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

/** Resolves in a turn of the event loop of its own, so that callers who arrive together do not stall it together. */
export function ownTurn(): Promise<void> {
  return turns(() => setImmediate());
}
