import { resolve as resolvePath } from "node:path";
import { WikiError } from "../../errors.ts";
import { findMergeBase, readChanges, readCommitDate, readLog } from "./history.ts";
import { isObjectId, readBlobs, readTree, readTreeId } from "./objects.ts";
import { runGit } from "./process.ts";
import type { CacheFolder } from "./remote/cache-folder.ts";
import { lookUpRef, type Remote } from "./remote/connection.ts";
import { Mirror } from "./remote/mirror.ts";
import type { GitRepository } from "./repository.ts";

export interface RemoteOptions extends Remote {
  /** This repository's own folder. Git's objects go in `git/` below it. */
  cacheDir: string;
}

/** Nothing is fetched until a commit is asked for. */
export async function openRemoteRepository({ cacheDir, ...remote }: RemoteOptions): Promise<GitRepository> {
  const cache: CacheFolder = { gitDir: resolvePath(cacheDir, "git"), signal: remote.signal };
  const mirror = new Mirror(remote, cache);
  const listedCommits = new Set<string>();

  async function requireCommit(commit: string): Promise<string> {
    if (isObjectId(commit) && (await mirror.ensureCommit(commit))) return commit;
    throw new WikiError("source", {
      problem: `Commit ${commit.slice(0, 12)} is no longer in the repository.`,
      advice: "Its history was probably just rewritten: try again.",
      retryAfterSeconds: 5,
    });
  }

  async function resolve(ref: string): Promise<string | undefined> {
    if (isObjectId(ref)) return (await mirror.ensureCommit(ref.toLowerCase())) ? ref.toLowerCase() : undefined;
    const named = await lookUpRef(remote, ref);
    if (named) return requireCommit(named);
    const head = /^[0-9a-f]{7,}$/i.test(ref) ? await resolve("HEAD") : undefined;
    return head && mirror.read(() => mirror.findAbbreviated(ref, head));
  }

  async function readAllPresent(blobIds: readonly string[]): Promise<Map<string, Uint8Array>> {
    const blobs = await readBlobs(cache, blobIds);
    // A blob is absent if it was too large to fetch, or if the cache was evicted meanwhile. In the second case
    // this command fails, which makes `mirror.read` repair the cache.
    if (blobIds.some((blobId) => !blobs.has(blobId))) {
      await runGit(cache, ["rev-list", "--quiet", "--all", ...listedCommits, "--"]);
    }
    return blobs;
  }

  async function withCommits<Result>(commits: string[], work: () => Promise<Result>): Promise<Result> {
    for (const commit of commits) await requireCommit(commit);
    return mirror.read(work);
  }

  function withHistory<Result>(left: string, right: string, work: () => Promise<Result>): Promise<Result> {
    return withCommits([left, right], () => mirror.fetchHistoryBetween(left, right).then(work));
  }

  return {
    resolve,
    async tree(commit) {
      listedCommits.add(await requireCommit(commit));
      return mirror.read(() => readTree(cache, commit));
    },
    committedAt: (commit) => withCommits([commit], () => readCommitDate(cache, commit)),
    treeId: (commit) => withCommits([commit], () => readTreeId(cache, commit)),
    firstParents: (commit, count) => withCommits([commit], () => mirror.firstParents(commit, count)),
    readBlobs: (blobIds) => mirror.read(() => readAllPresent(blobIds)),
    changes: (from, to) => withCommits([from, to], () => readChanges(cache, from, to)),
    log: (from, to, paths) => withHistory(from, to, () => readLog(cache, from, to, paths)),
    mergeBase: (left, right) => withHistory(left, right, () => findMergeBase(cache, left, right)),
  };
}
