import pLimit, { type LimitFunction } from "p-limit";
import type { Content } from "../classify/content.ts";
import {
  type CodeFile,
  type Outline,
  type OutlineOptions,
  type Scan,
  type SearchHit,
  type SearchOptions,
  SlowPatternError,
} from "../codebase.ts";
import type { GitRepository } from "../git/repository.ts";
import { forEachPaced } from "../pace.ts";
import { fileNameOf } from "../paths.ts";
import { coalesce, forEachBatch, inBatches, loadBlobs } from "./batches.ts";
import { AnalysisCache } from "./cache.ts";
import { inWorker, WORKERS } from "./pool.ts";
import type { Tasks } from "./worker.ts";

type Kind = "content" | "outline" | "nested outline" | "scan";

export interface AnalyserOptions {
  repository: GitRepository;
  /** Where results are kept between runs. */
  cacheDir?: string | undefined;
  signal?: AbortSignal | undefined;
}

/** One worker reads this much in less time than a second one takes to start. */
const MAX_BYTES_FOR_ONE_WORKER = 256 * 1024;

/** One cache for each repository, since its commits share most of their blobs. */
const caches = new WeakMap<GitRepository, Promise<AnalysisCache>>();

/** Besides the bytes, these decide how a file is read. A file with a tab or line feed in its name is never read. */
function keyFor(kind: Kind, file: CodeFile): string {
  return [kind, file.blobId, fileNameOf(file.path), file.language, file.role, file.mayLookGenerated].join("/");
}

/** Has the worker processes read, scan, outline and search files, and caches the results by blob id. */
export class Analyser {
  readonly #options: AnalyserOptions;
  readonly #fileCount: number;
  readonly #limit: LimitFunction;

  /** The graph and the ranking each ask for every source file; they share one copy. */
  readonly #scans = new Map<CodeFile, Scan>();

  readonly content = this.#cached<Content>("content", async (batch) =>
    this.#run("contents", await loadBlobs(this.#options.repository, batch)),
  );

  readonly outline = this.#cached<Outline>("outline", (batch) => this.#outlines(batch, { nested: false }));
  readonly nestedOutline = this.#cached<Outline>("nested outline", (batch) => this.#outlines(batch, { nested: true }));

  constructor(options: AnalyserOptions, files: readonly CodeFile[]) {
    this.#options = options;
    this.#fileCount = files.length;
    const bytes = files.reduce((sum, { size, excluded }) => (excluded === undefined ? sum + size : sum), 0);
    this.#limit = pLimit(bytes <= MAX_BYTES_FOR_ONE_WORKER ? 1 : WORKERS);
  }

  /** By path, in the order of `files`. */
  async scans(files: readonly CodeFile[]): Promise<Map<string, Scan>> {
    this.#options.signal?.throwIfAborted();
    const cache = await this.#openCache();
    const unknown: CodeFile[] = [];
    await forEachPaced(files, (file) => {
      const known = this.#scans.get(file) ?? cache.get<Scan>(keyFor("scan", file));
      if (known) this.#scans.set(file, known);
      else unknown.push(file);
    });
    await forEachBatch(unknown, async (batch) => {
      const results = await this.#run("scans", await loadBlobs(this.#options.repository, batch));
      for (const [index, file] of batch.entries()) this.#scans.set(file, results[index] as Scan);
      await this.#save("scan", batch, results);
    });
    const byPath = new Map<string, Scan>();
    await forEachPaced(files, (file) => byPath.set(file.path, this.#scans.get(file) as Scan));
    return byPath;
  }

  async occurring(files: readonly CodeFile[], literals: readonly string[]): Promise<Set<string>> {
    const found = new Set<string>();
    await forEachBatch(files, async (batch) => {
      const missing = literals.filter((literal) => !found.has(literal));
      if (missing.length === 0) return;
      const blobs = await loadBlobs(this.#options.repository, batch);
      for (const literal of await this.#run("occurring", { blobs, literals: missing })) found.add(literal);
    });
    return found;
  }

  async search(
    files: readonly CodeFile[],
    pattern: RegExp,
    { limit, perFile = limit }: SearchOptions,
  ): Promise<SearchHit[]> {
    const hits: SearchHit[] = [];
    for (const batch of inBatches(files)) {
      if (hits.length >= limit) break;
      const blobs = await loadBlobs(this.#options.repository, batch);
      const found = await this.#run("search", { blobs, pattern, limit: limit - hits.length, perFile });
      if (found === "too slow") throw new SlowPatternError();
      hits.push(...found);
    }
    return hits;
  }

  #run<Name extends keyof Tasks>(name: Name, input: Parameters<Tasks[Name]>[0]): ReturnType<typeof inWorker<Name>> {
    return this.#limit(() => inWorker(name, input, this.#options.signal));
  }

  /** Made from the redacted text, since signatures and doc comments can hold secrets too. */
  async #outlines(batch: CodeFile[], options: OutlineOptions): Promise<Outline[]> {
    const texts = batch.map(async (file) => ({ file, options, text: (await this.content(file)).text ?? "" }));
    return this.#run("outlines", await Promise.all(texts));
  }

  #openCache(): Promise<AnalysisCache> {
    const cache = caches.get(this.#options.repository) ?? AnalysisCache.open(this.#options.cacheDir, this.#fileCount);
    caches.set(this.#options.repository, cache);
    return cache;
  }

  async #save(kind: Kind, files: readonly CodeFile[], results: readonly unknown[]): Promise<void> {
    await (await this.#openCache()).add(files.map((file, index) => [keyFor(kind, file), results[index]]));
  }

  #cached<Result>(kind: Kind, compute: (batch: CodeFile[]) => Promise<Result[]>): (file: CodeFile) => Promise<Result> {
    const computeAndSave = coalesce(async (batch) => {
      const results = await compute(batch);
      await this.#save(kind, batch, results);
      return results;
    });
    return async (file) => {
      this.#options.signal?.throwIfAborted();
      return (await this.#openCache()).get<Result>(keyFor(kind, file)) ?? computeAndSave(file);
    };
  }
}
