import { setImmediate } from "node:timers/promises";

const SLICE_MILLISECONDS = 10;

/** `forEach` for work that grows with the repository: it lets webhooks be answered in between. */
export async function forEachPaced<Item>(items: Iterable<Item>, visit: (item: Item) => void): Promise<void> {
  let pauseAt = performance.now() + SLICE_MILLISECONDS;
  for (const item of items) {
    visit(item);
    if (performance.now() < pauseAt) continue;
    await setImmediate();
    pauseAt = performance.now() + SLICE_MILLISECONDS;
  }
}
