import { mkdir, open, readFile, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import { forEachPaced } from "../pace.ts";

/** Raise it whenever decoding, redaction, scans or outlines change what they return. */
const FORMAT_VERSION = 4;
const MIN_CAPACITY_BYTES = 24 * 1024 * 1024;
const CAPACITY_BYTES_PER_FILE = 2048;
const CHECKSUM_LENGTH = 8;

function checksumOf(batch: Buffer): string {
  return crc32(batch).toString(16).padStart(CHECKSUM_LENGTH, "0");
}

function* linesOf(log: Buffer): Generator<Buffer> {
  for (let start = 0; start < log.length; ) {
    const lineFeed = log.indexOf("\n", start);
    const end = lineFeed < 0 ? log.length : lineFeed;
    yield log.subarray(start, end);
    start = end + 1;
  }
}

/**
 * Results by key, in memory and in one append-only file. A line is a checksum and a batch of keys and JSON values,
 * with tabs between, so a key may hold no tab or line feed. A half-written line fails its checksum and is ignored,
 * a full file is deleted, and disk errors only cost time.
 */
export class AnalysisCache {
  readonly #path: string | undefined;
  readonly #capacity: number;
  readonly #records = new Map<string, string>();
  #bytes = 0;

  private constructor(path: string | undefined, fileCount: number) {
    this.#path = path;
    this.#capacity = MIN_CAPACITY_BYTES + fileCount * CAPACITY_BYTES_PER_FILE;
  }

  static async open(cacheDir: string | undefined, fileCount: number): Promise<AnalysisCache> {
    const cache = new AnalysisCache(cacheDir && join(cacheDir, `analysis-v${FORMAT_VERSION}.log`), fileCount);
    await cache.#load().catch(() => {});
    return cache;
  }

  get<Value>(key: string): Value | undefined {
    const json = this.#records.get(key);
    return json === undefined ? undefined : JSON.parse(json);
  }

  async add(entries: [key: string, value: unknown][]): Promise<void> {
    if (this.#bytes > this.#capacity) {
      this.#records.clear();
      this.#bytes = 0;
    }
    const fields = entries.flatMap(([key, value]) => [key, JSON.stringify(value)]);
    const batch = Buffer.from(fields.join("\t"));
    this.#remember(fields, batch.length);
    await this.#append(Buffer.concat([Buffer.from(`\n${checksumOf(batch)}`), batch])).catch(() => {});
  }

  #remember(fields: readonly string[], bytes: number): void {
    for (let index = 1; index < fields.length; index += 2) {
      this.#records.set(fields[index - 1] as string, fields[index] as string);
    }
    this.#bytes += bytes;
  }

  async #load(): Promise<void> {
    if (!this.#path) return;
    if ((await stat(this.#path)).size > this.#capacity) return rm(this.#path);
    await forEachPaced(linesOf(await readFile(this.#path)), (line) => {
      const batch = line.subarray(CHECKSUM_LENGTH);
      const isIntact = line.toString("latin1", 0, CHECKSUM_LENGTH) === checksumOf(batch);
      if (isIntact) this.#remember(batch.toString().split("\t"), batch.length);
    });
  }

  /** One write, so that two processes do not interleave their lines. */
  async #append(line: Buffer): Promise<void> {
    if (!this.#path) return;
    await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
    const file = await open(this.#path, "a", 0o600);
    await file.write(line).finally(() => file.close());
  }
}
