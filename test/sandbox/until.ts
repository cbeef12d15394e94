import { setTimeout as sleep } from "node:timers/promises";

interface Options {
  seconds?: number;
  /** Raise it for a condition that makes a server work. */
  everyMs?: number;
  describe?: () => string;
}

/** Waits for a truthy value. The timeout only catches hangs, so it is long; `describe` says what was seen instead. */
export async function until<Value>(
  condition: () => Value | Promise<Value>,
  { seconds = 240, everyMs = 25, describe = () => "" }: Options = {},
): Promise<NonNullable<Value>> {
  const deadline = Date.now() + seconds * 1000;
  for (;;) {
    const value = await condition();
    if (value) return value;
    if (Date.now() > deadline) throw new Error(`Still not true after ${seconds} s: ${condition}\n${describe()}`);
    await sleep(everyMs);
  }
}
