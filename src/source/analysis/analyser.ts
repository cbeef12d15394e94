import type { Content } from "../../snapshot/classify/content.ts";
import type { CodeFile, Outline, SearchHit, Survey } from "../../snapshot/codebase.ts";
import { forEachPaced } from "../../snapshot/pace.ts";
import { nameOf } from "../../snapshot/paths.ts";
import type { GitRepository } from "../repository.ts";
import { inBatches, loadBlobs, mapBatches } from "./batches.ts";
import { inWorker } from "./pool.ts";
import { keyOf, type Store } from "./store.ts";

/** Hands files to the workers, and remembers the answers by blob id. Results keep the order of the files. */
export class Analyser {
  readonly #repository: GitRepository;
  readonly #openStore: () => Promise<Store>;
  readonly #signal: AbortSignal | undefined;

  constructor(repository: GitRepository, openStore: () => Promise<Store>, signal: AbortSignal | undefined) {
    this.#repository = repository;
    this.#openStore = openStore;
    this.#signal = signal;
  }

  contents(files: readonly CodeFile[]): Promise<Content[]> {
    return this.#remembered("content", files, async (batch) =>
      inWorker("contents", await loadBlobs(this.#repository, batch), this.#signal),
    );
  }

  surveys(files: readonly CodeFile[]): Promise<Survey[]> {
    return this.#remembered("survey", files, async (batch) =>
      inWorker("surveys", await loadBlobs(this.#repository, batch), this.#signal),
    );
  }

  /** Made from the redacted text, since signatures and doc comments can hold secrets too. */
  outlines(files: readonly CodeFile[]): Promise<Outline[]> {
    return this.#remembered("outline", files, async (batch) => {
      const contents = await this.contents(batch);
      const texts = batch.map((file, index) => ({ file, text: contents[index]?.text ?? "" }));
      return inWorker("outlines", texts, this.#signal);
    });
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

  async #remembered<Result>(
    kind: string,
    files: readonly CodeFile[],
    compute: (batch: CodeFile[]) => Promise<Result[]>,
  ): Promise<Result[]> {
    this.#signal?.throwIfAborted();
    const store = await this.#openStore();
    // Besides the bytes, these decide how a file is read.
    const key = (file: CodeFile): string =>
      keyOf(kind, file.blobId, nameOf(file.path), file.language, file.role, file.mayLookGenerated);
    const results = new Map<CodeFile, Result | undefined>();
    await forEachPaced(files, (file) => results.set(file, store.get<Result>(key(file))));

    const unknown = [...results.keys()].filter((file) => results.get(file) === undefined);
    await mapBatches(unknown, async (batch) => {
      const computed = await compute(batch);
      for (const [index, file] of batch.entries()) results.set(file, computed[index]);
      await store.add(batch.map((file) => [key(file), results.get(file)]));
    });
    return files.map((file) => results.get(file) as Result);
  }
}
