import pLimit from "p-limit";
import type { CodeFile } from "../codebase.ts";
import { missingBlob } from "../git/objects.ts";
import type { GitRepository } from "../git/repository.ts";
import { WORKERS } from "./pool.ts";
import type { LoadedFile } from "./tasks.ts";

const MIN_BATCH_BYTES = 128 * 1024;
const MAX_BATCH_BYTES = 2 * 1024 * 1024;
const MAX_BATCH_FILES = 1000;
const MAX_CACHED_BYTES = 2 * 1024 * 1024;

/** Scans and searches ask for the same blobs again and again, so a small repository's are read once and kept. */
const blobCaches = new WeakMap<GitRepository, Map<string, Uint8Array>>();

/** Small enough to bound memory and to share among the workers; large enough to be worth a message. */
export function inBatches(files: readonly CodeFile[]): CodeFile[][] {
  const total = files.reduce((sum, file) => sum + file.size, 0);
  const target = Math.min(MAX_BATCH_BYTES, Math.max(MIN_BATCH_BYTES, total / (2 * WORKERS)));
  const batches: CodeFile[][] = [];
  let bytes = Infinity;
  for (const file of files) {
    if (bytes >= target || batches.at(-1)?.length === MAX_BATCH_FILES) {
      batches.push([]);
      bytes = 0;
    }
    batches.at(-1)?.push(file);
    bytes += file.size;
  }
  return batches;
}

/** Keeps the workers busy while the next batch is read. */
export async function forEachBatch(
  files: readonly CodeFile[],
  work: (batch: CodeFile[]) => Promise<void>,
): Promise<void> {
  const limit = pLimit(WORKERS + 1);
  await limit.map(inBatches(files), work).finally(limit.clearQueue);
}

export async function loadBlobs(repository: GitRepository, files: readonly CodeFile[]): Promise<LoadedFile[]> {
  const kept = blobCaches.get(repository) ?? new Map<string, Uint8Array>();
  blobCaches.set(repository, kept);
  const blobs = await repository.readBlobs(files.map((file) => file.blobId).filter((blobId) => !kept.has(blobId)));
  const size = [...kept.values(), ...blobs.values()].reduce((sum, bytes) => sum + bytes.length, 0);
  if (size <= MAX_CACHED_BYTES) for (const [blobId, bytes] of blobs) kept.set(blobId, bytes);
  return files.map((file) => {
    const bytes = blobs.get(file.blobId) ?? kept.get(file.blobId);
    if (!bytes) throw missingBlob(file.path);
    return { file, bytes };
  });
}

/** Gathers the requests of one turn of the event loop, so that many reads share one request to git and to a worker. */
export function coalesce<Result>(work: (files: CodeFile[]) => Promise<Result[]>): (file: CodeFile) => Promise<Result> {
  const limit = pLimit(WORKERS + 1);
  const waiting = new Map<CodeFile, Promise<Result>>();
  let gathered = new Map<CodeFile, (result: Promise<Result>) => void>();

  function dispatch(): void {
    const resolvers = gathered;
    gathered = new Map();
    for (const batch of inBatches([...resolvers.keys()])) {
      const results = limit(work, batch);
      for (const [index, file] of batch.entries()) resolvers.get(file)?.(results.then((all) => all[index] as Result));
    }
  }

  function request(file: CodeFile): Promise<Result> {
    if (gathered.size === 0) setImmediate(dispatch);
    const result = new Promise<Result>((resolve) => gathered.set(file, resolve)).finally(() => waiting.delete(file));
    waiting.set(file, result);
    return result;
  }

  return (file) => waiting.get(file) ?? request(file);
}
