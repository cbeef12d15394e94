import { existsSync } from "node:fs";
import { readFirstParents, readShallowCommits } from "../history.ts";
import { findCommit } from "../objects.ts";
import { GitFailure, runGit } from "../process.ts";
import { type CacheFolder, isSound, startAfresh, tidy, wasFetched, whileLocked } from "./cache-folder.ts";
import { explainFetchFailure, fetchCommits, type Remote } from "./connection.ts";

const DEPTHS = [16, 128, 1000];

/** A shallow, size-filtered copy of the commits we were asked for, which rebuilds itself when damaged. */
export class Mirror {
  readonly #remote: Remote;
  readonly #cache: CacheFolder;
  /** What a rebuild must fetch again, since callers hold these ids. */
  readonly #inUse = new Set<string>();
  readonly #connected = new Map<string, Promise<void>>();

  constructor(remote: Remote, cache: CacheFolder) {
    this.#remote = remote;
    this.#cache = cache;
  }

  /** False when neither the cache nor the remote has the commit. */
  async obtain(commit: string): Promise<boolean> {
    if (this.#inUse.has(commit)) return true;
    const isFound = (await this.#holds(commit)) || (await this.#fetch([commit], 1));
    if (isFound) this.#inUse.add(commit);
    return isFound;
  }

  /** Fetches the history between two commits, as far as the bound allows. */
  async connect(left: string, right: string): Promise<void> {
    const key = [left, right].sort().join();
    const connecting = this.#connected.get(key) ?? this.#deepenBetween(left, right);
    this.#connected.set(key, connecting);
    try {
      await connecting;
    } catch (error) {
      this.#connected.delete(key);
      throw error;
    }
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

  /** Runs a read. If git fails, it repairs the cache and runs it again: gently first, since others may be reading too. */
  async read<Result>(work: () => Promise<Result>): Promise<Result> {
    const repairs = [(): Promise<void> => this.#restore(), (): Promise<void> => this.#rebuild()];
    let repair: (() => Promise<void>) | undefined;
    for (;;) {
      try {
        if (repair) await whileLocked(this.#cache, repair);
        return await work();
      } catch (error) {
        if (!(error instanceof GitFailure)) throw error;
        repair = repairs.shift();
        if (!repair) throw explainFetchFailure(error);
      }
    }
  }

  #holds(commit: string): Promise<boolean> {
    return isSound(this.#cache, commit);
  }

  /** Fetches again what another process's rebuild has dropped. */
  async #restore(): Promise<void> {
    this.#connected.clear();
    for (const commit of this.#inUse) {
      // Left to a rebuild, each reader of an evicted folder would wipe what the one before had just fetched.
      if (!existsSync(this.#cache.gitDir)) await startAfresh(this.#cache, commit);
      if (!(await this.#holds(commit))) await fetchCommits(this.#remote, this.#cache.gitDir, [commit], 1);
    }
  }

  async #rebuild(sampleId = [...this.#inUse][0] ?? ""): Promise<void> {
    await startAfresh(this.#cache, sampleId);
    await this.#restore();
  }

  #fetch(commits: [string, ...string[]], depth: number): Promise<boolean> {
    const fetch = (): Promise<boolean> => fetchCommits(this.#remote, this.#cache.gitDir, commits, depth);
    return whileLocked(this.#cache, async () => {
      try {
        // Another process may have fetched it while we waited, and fetching again would cut its history off.
        if (depth === 1 && wasFetched(this.#cache, commits[0]) && (await this.#holds(commits[0]))) return true;
        if (await tidy(this.#cache)) return await fetch();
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
