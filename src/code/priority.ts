import type { ChildProcess } from "node:child_process";
import { constants, setPriority } from "node:os";

/** On a small machine, reading a large repository would otherwise take the processors from the webhooks. */
export function yieldProcessor<Child extends ChildProcess>(child: Child): Child {
  try {
    if (child.pid !== undefined) setPriority(child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // It has ended already, or we are running at a lower priority than that ourselves.
  }
  return child;
}
