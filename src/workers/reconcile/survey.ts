import type { Head, ListedRepository } from "./listing.ts";

/** What the database remembers of a repository. */
export interface KnownRepository {
  id: number;
  isStarted: boolean;
  /** `describeListing` as of the last listing; null when it has not been in one. */
  listedAs: string | null;
  pushedAt: Date | null;
  lastCommit: string | null;
  lastRunAt: Date | null;
}

export interface Finding {
  listed: ListedRepository;
  /** A run, nothing, or a look at the default branch to decide. */
  verdict: "run" | "leave" | ((head: Head | undefined) => boolean);
}

/** GitHub's `pushed_at` is coarse and can lag, so the busiest few are looked at even when it has not moved. */
const RECENT_LOOKS = 20;
const RECENT_MS = 24 * 3600 * 1000;

/** Differs between two listings when the repository may have something new for us. */
export function describeListing(listed: ListedRepository): string {
  return JSON.stringify([listed.pushed_at, listed.default_branch, isEligible(listed)]);
}

/** Decides, from a listing alone where it can, which of an installation's repositories need a run. */
export function survey(
  listing: ListedRepository[],
  known: KnownRepository[],
  { installLimit, now }: { installLimit: number; now: number },
): Finding[] {
  const byId = new Map(known.map((repository) => [repository.id, repository]));
  const recent = mostRecentlyRun(known, now);
  let startsLeft = installLimit;

  function verdictOn(listed: ListedRepository): Finding["verdict"] {
    const before = byId.get(listed.id);
    if (!isEligible(listed)) return "leave";
    if (!before || (!before.isStarted && before.listedAs === null)) return startsLeft-- > 0 ? "run" : "leave";

    const hasMoved = before.listedAs !== describeListing(listed);
    // A push to any branch moves `pushed_at`; only one to the default branch ends the holding back.
    if (!before.isStarted) return hasMoved ? (head) => timeOf(head?.committedAt) > timeOf(before.pushedAt) : "leave";
    if (before.lastCommit === null) return hasMoved ? "run" : "leave";
    if (!hasMoved && !recent.has(listed.id)) return "leave";
    return (head) => (head ? head.commit !== before.lastCommit : hasMoved);
  }

  return listing.toSorted(mostActiveFirst).map((listed) => ({ listed, verdict: verdictOn(listed) }));
}

function isEligible(listed: ListedRepository): boolean {
  return !listed.archived && !listed.disabled && !listed.fork;
}

/** A size of 0 can be out of date, so it loses a repository its place rather than its turn. */
function mostActiveFirst(left: ListedRepository, right: ListedRepository): number {
  return Number(left.size === 0) - Number(right.size === 0) || timeOf(right.pushed_at) - timeOf(left.pushed_at);
}

function mostRecentlyRun(known: KnownRepository[], now: number): Set<number> {
  const recent = known
    .filter((repository) => now - timeOf(repository.lastRunAt) < RECENT_MS)
    .toSorted((left, right) => timeOf(right.lastRunAt) - timeOf(left.lastRunAt));
  return new Set(recent.slice(0, RECENT_LOOKS).map((repository) => repository.id));
}

function timeOf(date: Date | null | undefined): number {
  return date?.getTime() ?? 0;
}
