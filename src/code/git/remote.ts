import { resolve as resolvePath } from "node:path";
import { WikiError } from "../../errors.ts";
import { findMergeBase, readLog } from "./history.ts";
import { isObjectId } from "./objects.ts";
import type { CacheFolder } from "./remote/cache-folder.ts";
import { lookUpRef, type Remote } from "./remote/connection.ts";
import { Mirror } from "./remote/mirror.ts";
import type { CommitSummary, GitRepository } from "./repository.ts";

export interface RemoteOptions extends Remote {
  /** This repository's own folder. Git's objects go in `git/` below it. */
  cacheDir: string;
}

/** Nothing is fetched until a commit is asked for. */
export async function openRemoteRepository({ cacheDir, ...remote }: RemoteOptions): Promise<GitRepository> {
  const cache: CacheFolder = { gitDir: resolvePath(cacheDir, "git"), signal: remote.signal };
  const mirror = new Mirror(remote, cache);
  const { objects, changes } = mirror;

  async function requireCommit(commit: string, { isTip = false } = {}): Promise<string> {
    if (isObjectId(commit) && (await mirror.ensureCommit(commit, { isTip }))) return commit;
    throw new WikiError("source", {
      problem: `Commit ${commit.slice(0, 12)} is no longer in the repository.`,
      advice: "Its history was probably just rewritten: try again.",
      retryAfterSeconds: 5,
    });
  }

  async function resolve(ref: string): Promise<string | undefined> {
    if (isObjectId(ref)) return (await mirror.ensureCommit(ref.toLowerCase())) ? ref.toLowerCase() : undefined;
    const named = await lookUpRef(remote, ref);
    if (named) return requireCommit(named, { isTip: true });
    const head = /^[0-9a-f]{7,}$/i.test(ref) ? await resolve("HEAD") : undefined;
    return head && mirror.read(() => mirror.findAbbreviated(ref, head));
  }

  async function withCommits<Result>(commits: string[], work: () => Promise<Result>): Promise<Result> {
    for (const commit of commits) await requireCommit(commit);
    return mirror.read(work);
  }

  async function log(from: string, to: string, paths: readonly string[] = []): Promise<CommitSummary[]> {
    const { logs } = await mirror.divergence(from, to);
    return paths.length === 0 ? [...(logs.get(to) ?? [])] : readLog(cache, from, to, paths);
  }

  async function mergeBase(left: string, right: string): Promise<string | undefined> {
    if (left === right) return left;
    const { boundary } = await mirror.divergence(left, right);
    return boundary.length === 1 ? boundary[0] : findMergeBase(cache, left, right);
  }

  return {
    resolve,
    tree: (commit) => withCommits([commit], () => objects.tree(commit)),
    committedAt: (commit) => withCommits([commit], () => objects.committedAt(commit)),
    treeId: (commit) => withCommits([commit], () => objects.treeId(commit)),
    firstParents: (commit, count) => withCommits([commit], () => mirror.firstParents(commit, count)),
    readBlobs: (blobIds) => mirror.read(() => objects.blobs(blobIds)),
    changes: (from, to) => withCommits([from, to], () => changes.between(from, to)),
    log: (from, to, paths) => withCommits([from, to], () => log(from, to, paths)),
    mergeBase: (left, right) => withCommits([left, right], () => mergeBase(left, right)),
  };
}
