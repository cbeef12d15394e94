import { existsSync } from "node:fs";
import { readFirstParents, readShallowCommits } from "../history.ts";
import { findCommit } from "../objects.ts";
import { GitFailure, runGit } from "../process.ts";
import { type CacheFolder, cleanUp, isIntact, resetCache, wasFetched, withLock } from "./cache-folder.ts";
import { explainFetchFailure, fetchCommits, type Remote } from "./connection.ts";

const DEPTHS = [16, 128, 1000];

/** A shallow, size-filtered copy of the commits we were asked for, which rebuilds itself when damaged. */
export class Mirror {
  readonly #remote: Remote;
  readonly #cache: CacheFolder;
  /** What a rebuild must fetch again, since callers hold these ids. */
  readonly #inUse = new Set<string>();
  readonly #historyFetches = new Map<string, Promise<void>>();

  constructor(remote: Remote, cache: CacheFolder) {
    this.#remote = remote;
    this.#cache = cache;
  }

  /** Fetches the commit if need be. False when neither the cache nor the remote has the commit. */
  async ensureCommit(commit: string): Promise<boolean> {
    if (this.#inUse.has(commit)) return true;
    const isFound = (await isIntact(this.#cache, commit)) || (await this.#fetch([commit], 1));
    if (isFound) this.#inUse.add(commit);
    return isFound;
  }

  /** Fetches the history between two commits, as far as the bound allows. */
  async fetchHistoryBetween(left: string, right: string): Promise<void> {
    const key = [left, right].sort().join();
    const fetching = this.#historyFetches.get(key) ?? this.#deepenBetween(left, right);
    this.#historyFetches.set(key, fetching);
    await fetching.catch((error: unknown) => {
      this.#historyFetches.delete(key);
      throw error;
    });
  }

  async firstParents(commit: string, count: number): Promise<string[]> {
    const known = await readFirstParents(this.#cache, commit, count);
    const isCut = known.length < count && (await readShallowCommits(this.#cache)).has(known.at(-1) ?? commit);
    if (!isCut) return known;
    await this.#fetch([commit], count + 1);
    return readFirstParents(this.#cache, commit, count);
  }

  /** A remote cannot be asked for an abbreviated id, so it is looked for in the history of `head`. */
  async findAbbreviated(prefix: string, head: string): Promise<string | undefined> {
    for (const depth of DEPTHS) {
      await this.#fetch([head], depth);
      const commit = await findCommit(this.#cache, prefix);
      if (commit) return commit;
    }
    return undefined;
  }

  /** Retries a failed read after fetching what is missing, and only then after a rebuild, which disturbs other readers. */
  async read<Result>(work: () => Promise<Result>): Promise<Result> {
    const repairs = [(): Promise<void> => this.#restore(), (): Promise<void> => this.#rebuild()];
    let repair: (() => Promise<void>) | undefined;
    for (;;) {
      try {
        if (repair) await withLock(this.#cache, repair);
        return await work();
      } catch (error) {
        if (!(error instanceof GitFailure)) throw error;
        repair = repairs.shift();
        if (!repair) throw explainFetchFailure(error);
      }
    }
  }

  /** Fetches again what another process's rebuild has dropped. */
  async #restore(): Promise<void> {
    this.#historyFetches.clear();
    for (const commit of this.#inUse) {
      // Recreate an evicted folder here. If each reader rebuilt it, each would delete what the last had fetched.
      if (!existsSync(this.#cache.gitDir)) await resetCache(this.#cache, commit);
      if (!(await isIntact(this.#cache, commit))) await fetchCommits(this.#remote, this.#cache.gitDir, [commit], 1);
    }
  }

  async #rebuild(sampleId = [...this.#inUse][0] ?? ""): Promise<void> {
    await resetCache(this.#cache, sampleId);
    await this.#restore();
  }

  #fetch(commits: [string, ...string[]], depth: number): Promise<boolean> {
    const fetch = (): Promise<boolean> => fetchCommits(this.#remote, this.#cache.gitDir, commits, depth);
    return withLock(this.#cache, async () => {
      try {
        // Another process may have fetched it while we waited, and fetching again would cut its history off.
        if (depth === 1 && wasFetched(this.#cache, commits[0]) && (await isIntact(this.#cache, commits[0])))
          return true;
        if (await cleanUp(this.#cache)) return await fetch();
      } catch (error) {
        if (!(error instanceof GitFailure)) throw error;
      }
      try {
        await this.#rebuild(commits[0]);
        return await fetch();
      } catch (error) {
        throw error instanceof GitFailure ? explainFetchFailure(error) : error;
      }
    });
  }

  async #isCutBetween(left: string, right: string): Promise<boolean> {
    const between = await runGit(this.#cache, ["rev-list", "--end-of-options", `${left}...${right}`, "--"]);
    const shallow = await readShallowCommits(this.#cache);
    return between.split("\n").some((commit) => shallow.has(commit));
  }

  async #deepenBetween(left: string, right: string): Promise<void> {
    for (const depth of DEPTHS) {
      if (!(await this.#isCutBetween(left, right))) return;
      if (await this.#fetch([left, right], depth)) continue;
      // One of them now lives only in our cache.
      await this.#fetch([left], depth);
      await this.#fetch([right], depth);
    }
  }
}
