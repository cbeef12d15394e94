/** Why a repository should be looked at. */
export type RunTrigger =
  /** A person asked. */
  | { kind: "command" }
  | { kind: "installed" }
  /** Reconciliation found it behind. */
  | { kind: "listed" }
  | { kind: "push"; debounceSeconds: number }
  /** A schedule or a spend limit named a time. */
  | { kind: "deferred"; inSeconds: number }
  | { kind: "retry"; attempt: number; inSeconds: number };

/** All the reasons that one waiting job stands for. Times are in epoch milliseconds. */
export interface Plan {
  attempt: number;
  commandAt?: number;
  retryAt?: number;
  fixedAt?: number;
  /** When the burst of pushes will have been quiet for long enough, and the latest that it may wait. */
  quietAt?: number;
  latestAt?: number;
}

/** A repository that is never quiet still gets a run after this many debounce periods. */
const LONGEST_WAIT_IN_DEBOUNCES = 10;

export function addReason(plan: Plan, reason: RunTrigger, now: number): Plan {
  const after = (seconds: number): number => now + Math.round(seconds * 1000);
  switch (reason.kind) {
    case "command":
      return { ...plan, commandAt: plan.commandAt ?? now };
    case "installed":
      return { ...plan, fixedAt: earliest(plan.fixedAt, now) };
    case "listed":
      // A burst of pushes that is already waiting was not missed.
      return plan.quietAt === undefined ? { ...plan, fixedAt: earliest(plan.fixedAt, now) } : plan;
    case "deferred":
      return { ...plan, fixedAt: earliest(plan.fixedAt, after(reason.inSeconds)) };
    case "retry":
      return { ...plan, attempt: reason.attempt, retryAt: after(reason.inSeconds) };
    case "push": {
      const latestAt = plan.latestAt ?? after(reason.debounceSeconds * LONGEST_WAIT_IN_DEBOUNCES);
      return { ...plan, quietAt: after(reason.debounceSeconds), latestAt };
    }
  }
}

/** Nothing delays a command. A retry's time holds against all else, since GitHub or the model may have named it. */
export function dueAt(plan: Plan): number {
  return plan.commandAt ?? plan.retryAt ?? earliest(plan.fixedAt, plan.quietAt, plan.latestAt);
}

function earliest(...times: (number | undefined)[]): number {
  return Math.min(...times.filter((time) => time !== undefined));
}
