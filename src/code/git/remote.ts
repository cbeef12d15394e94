import { resolve as resolvePath } from "node:path";
import { WikiError } from "../../errors.ts";
import { findMergeBase, readChanges, readLog } from "./history.ts";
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

function vanished(commit: string): WikiError {
  return new WikiError("source", {
    problem: `Commit ${commit.slice(0, 12)} is no longer in the repository.`,
    advice: "Its history was probably just rewritten: try again.",
    retryAfterSeconds: 5,
  });
}

/** Nothing is fetched until a commit is asked for. */
export async function openRemoteRepository({ cacheDir, ...remote }: RemoteOptions): Promise<GitRepository> {
  const cache: CacheFolder = { gitDir: resolvePath(cacheDir, "git"), signal: remote.signal };
  const mirror = new Mirror(remote, cache);
  const listedCommits = new Set<string>();

  async function insistOn(commit: string): Promise<string> {
    if (!isObjectId(commit) || !(await mirror.obtain(commit))) throw vanished(commit);
    return commit;
  }

  async function resolve(ref: string): Promise<string | undefined> {
    if (isObjectId(ref)) return resolveId(ref.toLowerCase());
    const named = await lookUpRef(remote, ref);
    if (named) return insistOn(named);
    const head = /^[0-9a-f]{7,}$/i.test(ref) ? await resolve("HEAD") : undefined;
    return head && mirror.read(() => mirror.findAbbreviated(ref, head));
  }

  async function resolveId(id: string): Promise<string | undefined> {
    return (await mirror.obtain(id)) ? id : undefined;
  }

  async function readAllPresent(blobIds: readonly string[]): Promise<Map<string, Uint8Array>> {
    const blobs = await readBlobs(cache, blobIds);
    // An absent blob was too large, unless the cache was evicted under us: then this fails, and it is rebuilt.
    if (blobIds.some((blobId) => !blobs.has(blobId))) {
      await runGit(cache, ["rev-list", "--quiet", "--all", ...listedCommits, "--"]);
    }
    return blobs;
  }

  async function between<Result>(left: string, right: string, work: () => Promise<Result>): Promise<Result> {
    await insistOn(left);
    await insistOn(right);
    return mirror.read(async () => {
      await mirror.connect(left, right);
      return work();
    });
  }

  return {
    resolve,
    async tree(commit) {
      listedCommits.add(await insistOn(commit));
      return mirror.read(() => readTree(cache, commit));
    },
    async treeId(commit) {
      await insistOn(commit);
      return mirror.read(() => readTreeId(cache, commit));
    },
    async firstParents(commit, count) {
      await insistOn(commit);
      return mirror.read(() => mirror.firstParents(commit, count));
    },
    readBlobs: (blobIds) => mirror.read(() => readAllPresent(blobIds)),
    async changes(from, to) {
      await insistOn(from);
      await insistOn(to);
      return mirror.read(() => readChanges(cache, from, to));
    },
    log: (from, to, paths) => between(from, to, () => readLog(cache, from, to, paths)),
    mergeBase: (left, right) => between(left, right, () => findMergeBase(cache, left, right)),
  };
}
