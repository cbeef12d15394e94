import type { Content } from "../classify/content.ts";
import type { CodeFile, Outline, Scan, SearchHit } from "../codebase.ts";
import type { GitRepository } from "../git/repository.ts";
import { forEachPaced } from "../pace.ts";
import { fileNameOf } from "../paths.ts";
import { coalesce, inBatches, loadBlobs, mapBatches } from "./batches.ts";
import { inWorker } from "./pool.ts";
import { type AnalysisCache, keyOf } from "./store.ts";

type Kind = "content" | "outline" | "survey";

/** Besides the bytes, these decide how a file is read. */
function keyFor(kind: Kind, file: CodeFile): string {
  return keyOf(kind, file.blobId, fileNameOf(file.path), file.language, file.role, file.mayLookGenerated);
}

/** Hands files to the workers, and remembers the answers by blob id. */
export class Analyser {
  readonly #repository: GitRepository;
  readonly #openStore: () => Promise<AnalysisCache>;
  readonly #signal: AbortSignal | undefined;

  /** The graph and the ranking each ask for every source file; they share one copy. */
  readonly #surveys = new Map<CodeFile, Scan>();

  readonly content = this.#remembering<Content>("content", async (batch) =>
    inWorker("contents", await loadBlobs(this.#repository, batch), this.#signal),
  );

  /** Made from the redacted text, since signatures and doc comments can hold secrets too. */
  readonly outline = this.#remembering<Outline>("outline", async (batch) => {
    const texts = batch.map(async (file) => ({ file, text: (await this.content(file)).text ?? "" }));
    return inWorker("outlines", await Promise.all(texts), this.#signal);
  });

  constructor(repository: GitRepository, openStore: () => Promise<AnalysisCache>, signal: AbortSignal | undefined) {
    this.#repository = repository;
    this.#openStore = openStore;
    this.#signal = signal;
  }

  /** By path, in the order of `files`. */
  async surveys(files: readonly CodeFile[]): Promise<Map<string, Scan>> {
    this.#signal?.throwIfAborted();
    const store = await this.#openStore();
    const unknown: CodeFile[] = [];
    await forEachPaced(files, (file) => {
      const known = this.#surveys.get(file) ?? store.get<Scan>(keyFor("survey", file));
      if (known) this.#surveys.set(file, known);
      else unknown.push(file);
    });
    await mapBatches(unknown, async (batch) => {
      const results = await inWorker("surveys", await loadBlobs(this.#repository, batch), this.#signal);
      for (const [index, file] of batch.entries()) this.#surveys.set(file, results[index] as Scan);
      await this.#keep("survey", batch, results);
    });
    const byPath = new Map<string, Scan>();
    await forEachPaced(files, (file) => byPath.set(file.path, this.#surveys.get(file) as Scan));
    return byPath;
  }

  async occurring(files: readonly CodeFile[], literals: readonly string[]): Promise<Set<string>> {
    const found = new Set<string>();
    await mapBatches(files, async (batch) => {
      const missing = literals.filter((literal) => !found.has(literal));
      if (missing.length === 0) return;
      const blobs = await loadBlobs(this.#repository, batch);
      for (const literal of await inWorker("occurring", { blobs, literals: missing }, this.#signal)) found.add(literal);
    });
    return found;
  }

  async search(files: readonly CodeFile[], literal: string, limit: number): Promise<SearchHit[]> {
    const hits: SearchHit[] = [];
    for (const batch of inBatches(files)) {
      if (hits.length >= limit) break;
      const blobs = await loadBlobs(this.#repository, batch);
      hits.push(...(await inWorker("search", { blobs, literal, limit: limit - hits.length }, this.#signal)));
    }
    return hits;
  }

  async #keep(kind: Kind, files: readonly CodeFile[], results: readonly unknown[]): Promise<void> {
    await (await this.#openStore()).add(files.map((file, index) => [keyFor(kind, file), results[index]]));
  }

  #remembering<Result>(
    kind: Kind,
    compute: (batch: CodeFile[]) => Promise<Result[]>,
  ): (file: CodeFile) => Promise<Result> {
    const computeAndKeep = coalesce(async (batch) => {
      const results = await compute(batch);
      await this.#keep(kind, batch, results);
      return results;
    });
    return async (file) => {
      this.#signal?.throwIfAborted();
      return (await this.#openStore()).get<Result>(keyFor(kind, file)) ?? computeAndKeep(file);
    };
  }
}
