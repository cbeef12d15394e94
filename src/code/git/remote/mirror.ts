import { existsSync } from "node:fs";
import { ChangeReader } from "../changes.ts";
import { type Divergence, readDivergence, readFirstParents, readShallowCommits } from "../history.ts";
import { findCommit, ObjectReader } from "../objects.ts";
import { GitFailure, runGit } from "../process.ts";
import { type CacheFolder, cleanUp, isIntact, resetCache, wasFetched, withLock } from "./cache-folder.ts";
import { explainFetchFailure, fetchCommits, type Remote } from "./connection.ts";

/** A first run also looks at the two commits before the head, which would otherwise take a second fetch. */
const FIRST_DEPTH = 3;
const RECENT_DEPTH = 16;
const DEPTHS = [RECENT_DEPTH, 128, 1000];

/** A shallow, size-filtered copy of the commits we were asked for, which rebuilds itself when damaged. */
export class Mirror {
  /** Use these two inside `read`. */
  readonly objects: ObjectReader;
  readonly changes: ChangeReader;
  readonly #remote: Remote;
  readonly #cache: CacheFolder;
  /** What a rebuild must fetch again, since callers hold these ids. */
  readonly #inUse = new Set<string>();
  readonly #divergences = new Map<string, Promise<Divergence>>();
  /** Blobs that an intact cache lacks, since they were too large to fetch. */
  readonly #omitted = new Set<string>();

  constructor(remote: Remote, cache: CacheFolder) {
    this.#remote = remote;
    this.#cache = cache;
    this.objects = new ObjectReader(cache, (blobIds) => this.#requireOmitted(blobIds));
    this.changes = new ChangeReader(cache, this.objects);
  }

  /** Fetches the commit if need be. False when neither the cache nor the remote has the commit. */
  async ensureCommit(commit: string, { isTip = false } = {}): Promise<boolean> {
    if (this.#inUse.has(commit)) return true;
    // A branch has usually moved by a few commits. Fetching those too joins it to the cache, and spares a second fetch.
    const tipDepth = existsSync(this.#cache.gitDir) ? RECENT_DEPTH : FIRST_DEPTH;
    const depth = isTip ? tipDepth : 1;
    const isFound = (await this.#has(commit)) || (await this.#fetch([commit], depth, { unlessFetched: true }));
    if (isFound) this.#inUse.add(commit);
    return isFound;
  }

  /** Fetches the history between two commits, as far as the bound allows. */
  divergence(left: string, right: string): Promise<Divergence> {
    const key = [left, right].sort().join();
    const divergence = this.#divergences.get(key) ?? this.#deepenBetween(left, right);
    this.#divergences.set(key, divergence);
    return divergence.catch((error: unknown) => {
      this.#divergences.delete(key);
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
    // A running git would go on reading an evicted cache's files, and keep their disk space in use.
    const isEvicted = this.#inUse.size > 0 && !existsSync(this.#cache.gitDir);
    let repair = isEvicted ? repairs.shift() : undefined;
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

  async #has(commit: string): Promise<boolean> {
    if (!existsSync(this.#cache.gitDir)) return false;
    try {
      return await this.objects.hasCommit(commit);
    } catch (error) {
      if (error instanceof GitFailure) return false;
      throw error;
    }
  }

  /** A blob is also absent if the cache is damaged or was evicted. Then this fails, which makes `read` repair it. */
  async #requireOmitted(blobIds: string[]): Promise<void> {
    if (blobIds.every((blobId) => this.#omitted.has(blobId))) return;
    await runGit(this.#cache, ["rev-list", "--quiet", "--all", ...this.#inUse, "--"]);
    for (const blobId of blobIds) this.#omitted.add(blobId);
  }

  /** Fetches again what another process's rebuild has dropped. */
  async #restore(): Promise<void> {
    this.#divergences.clear();
    this.#omitted.clear();
    this.objects.restart();
    this.changes.restart();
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

  #fetch(commits: [string, ...string[]], depth: number, { unlessFetched = false } = {}): Promise<boolean> {
    const fetch = (): Promise<boolean> => fetchCommits(this.#remote, this.#cache.gitDir, commits, depth);
    return withLock(this.#cache, async () => {
      // Another process may have fetched it while we waited, and fetching again would cut its history off.
      if (unlessFetched && wasFetched(this.#cache, commits[0]) && (await isIntact(this.#cache, commits[0])))
        return true;
      // A damaged cache can make a fetch fail in any way, so only an intact one lets us blame the remote.
      if (await cleanUp(this.#cache)) {
        try {
          if (await fetch()) return true;
          if (await isIntact(this.#cache)) return false;
        } catch (error) {
          if (!(error instanceof GitFailure) && (await isIntact(this.#cache))) throw error;
        }
      }
      try {
        await this.#rebuild(commits[0]);
        return await fetch();
      } catch (error) {
        throw error instanceof GitFailure ? explainFetchFailure(error) : error;
      }
    });
  }

  async #deepenBetween(left: string, right: string): Promise<Divergence> {
    for (const depth of DEPTHS) {
      const divergence = await readDivergence(this.#cache, left, right);
      if (!divergence.isCut) return divergence;
      if (await this.#fetch([left, right], depth)) continue;
      // One of them now lives only in our cache.
      await this.#fetch([left], depth);
      await this.#fetch([right], depth);
    }
    return readDivergence(this.#cache, left, right);
  }
}
