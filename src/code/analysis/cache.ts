import { createHash } from "node:crypto";
import { mkdir, open, readFile, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";
import { forEachPaced } from "../pace.ts";

/** Raise it whenever decoding, redaction, scans or outlines change what they return. */
const FORMAT_VERSION = 3;
const MIN_CAPACITY_BYTES = 24 * 1024 * 1024;
const CAPACITY_BYTES_PER_FILE = 2048;
const KEY_LENGTH = 22;

function checksumOf(record: Buffer): string {
  return crc32(record).toString(16).padStart(8, "0");
}

function* linesOf(log: Buffer): Generator<Buffer> {
  for (let start = 0; start < log.length; ) {
    const lineFeed = log.indexOf("\n", start);
    const end = lineFeed < 0 ? log.length : lineFeed;
    yield log.subarray(start, end);
    start = end + 1;
  }
}

export function keyOf(...parts: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(parts)).digest("base64url").slice(0, KEY_LENGTH);
}

/**
 * Results by key, in memory and in one append-only file of `checksum key json` lines. A half-written line
 * fails its checksum and is ignored, a full file is deleted, and disk errors only cost time.
 */
export class AnalysisCache {
  readonly #path: string | undefined;
  readonly #capacity: number;
  readonly #records = new Map<string, Buffer>();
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
    const record = this.#records.get(key);
    return record && JSON.parse(record.toString("utf8", KEY_LENGTH));
  }

  async add(entries: [key: string, value: unknown][]): Promise<void> {
    if (this.#bytes > this.#capacity) {
      this.#records.clear();
      this.#bytes = 0;
    }
    const lines = entries.flatMap(([key, value]) => {
      const record = Buffer.from(key + JSON.stringify(value));
      this.#remember(record);
      return [Buffer.from(`\n${checksumOf(record)}`), record];
    });
    await this.#append(Buffer.concat(lines)).catch(() => {});
  }

  #remember(record: Buffer): void {
    this.#records.set(record.toString("latin1", 0, KEY_LENGTH), record);
    this.#bytes += record.length;
  }

  async #load(): Promise<void> {
    if (!this.#path) return;
    if ((await stat(this.#path)).size > this.#capacity) return rm(this.#path);
    await forEachPaced(linesOf(await readFile(this.#path)), (line) => {
      const record = line.subarray(8);
      if (line.toString("latin1", 0, 8) === checksumOf(record)) this.#remember(record);
    });
  }

  /** One write, so that two processes do not interleave their lines. */
  async #append(lines: Buffer): Promise<void> {
    if (!this.#path) return;
    await mkdir(dirname(this.#path), { recursive: true, mode: 0o700 });
    const file = await open(this.#path, "a", 0o600);
    await file.write(lines).finally(() => file.close());
  }
}
