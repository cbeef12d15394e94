import type { KnownRepository } from "../../database/repositories.ts";
import type { BranchHead, ListedRepository } from "./listing.ts";

/** Each list has the most active repository first. */
interface ListingComparison {
  toRun: ListedRepository[];
  toSkip: ListedRepository[];
  /** The listing is not enough to decide: ask `isBehind`, with the default branch's head. */
  toCheck: { listed: ListedRepository; known: KnownRepository }[];
}

/** GitHub's `pushed_at` can lag, so the heads of this many recently run repositories are checked regardless. */
const RECENT_CHECKS = 20;
const RECENT_MS = 24 * 3600 * 1000;

/** Differs between two listings when the repository may have something new for us. */
export function describeListing(listed: ListedRepository): string {
  return JSON.stringify([listed.pushed_at, listed.default_branch, isEligible(listed)]);
}

/** Compares GitHub's listing with the database, to find the repositories that need a run. */
export function compareListing(
  listing: ListedRepository[],
  knownRepositories: KnownRepository[],
  { installLimit, now }: { installLimit: number; now: number },
): ListingComparison {
  const byId = new Map(knownRepositories.map((known) => [known.id, known]));
  const recent = mostRecentlyRun(knownRepositories, now);
  const { toRun, toSkip, toCheck }: ListingComparison = { toRun: [], toSkip: [], toCheck: [] };
  let startsLeft = installLimit;

  for (const listed of listing.toSorted(mostActiveFirst)) {
    const known = byId.get(listed.id);
    const hasChanged = known?.listedAs !== describeListing(listed);
    const isNew = !known || (!known.isStarted && known.listedAs === null);
    if (!isEligible(listed)) toSkip.push(listed);
    else if (isNew) (startsLeft-- > 0 ? toRun : toSkip).push(listed);
    else if (known.isStarted && known.lastCommit === null) (hasChanged ? toRun : toSkip).push(listed);
    else if (hasChanged || (known.isStarted && recent.has(listed.id))) toCheck.push({ listed, known });
    else toSkip.push(listed);
  }
  return { toRun, toSkip, toCheck };
}

export function isBehind(listed: ListedRepository, known: KnownRepository, head: BranchHead | undefined): boolean {
  // A push to any branch moves `pushed_at`, but only one to the default branch starts a repository's first run.
  if (!known.isStarted) return timeOf(head?.committedAt) > timeOf(known.pushedAt);
  return head ? head.commit !== known.lastCommit : known.listedAs !== describeListing(listed);
}

function isEligible(listed: ListedRepository): boolean {
  return !listed.archived && !listed.disabled && !listed.fork;
}

/** Repositories of size 0 go last but are not skipped, since GitHub's size can be out of date. */
function mostActiveFirst(left: ListedRepository, right: ListedRepository): number {
  return Number(left.size === 0) - Number(right.size === 0) || timeOf(right.pushed_at) - timeOf(left.pushed_at);
}

function mostRecentlyRun(known: KnownRepository[], now: number): Set<number> {
  const recent = known
    .filter((repository) => now - timeOf(repository.lastRunAt) < RECENT_MS)
    .toSorted((left, right) => timeOf(right.lastRunAt) - timeOf(left.lastRunAt));
  return new Set(recent.slice(0, RECENT_CHECKS).map((repository) => repository.id));
}

function timeOf(date: Date | null | undefined): number {
  return date?.getTime() ?? 0;
}
