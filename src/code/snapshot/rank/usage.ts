import { isChangeLog } from "../../classify/roles.ts";
import type { Codebase, CodeFile, FileRole, Scan } from "../../codebase.ts";
import { forEachPaced } from "../../pace.ts";
import { nameId } from "../../parse/scan/names.ts";

/** Tests and docs only serve the ranking, so beyond this size a sample of them is enough. */
const MAX_SAMPLE_BYTES = 8 * 1024 * 1024;
const MAX_SAMPLE_FILE_BYTES = 256 * 1024;

type Counts = Map<number, number>;

async function countInto(
  counts: Counts,
  scans: Iterable<Scan>,
  idsOf = ({ uses }: Scan): number[] => uses,
): Promise<void> {
  await forEachPaced(scans, (scan) => {
    for (const id of idsOf(scan)) counts.set(id, (counts.get(id) ?? 0) + 1);
  });
}

/** Sampled by path, so that a commit changes the sample little and the cache stays warm. */
function sampleOf(files: Iterable<CodeFile>, roles: FileRole[]): string[] {
  const all = [...files].filter(
    (file) =>
      roles.includes(file.role) &&
      file.language &&
      !file.excluded &&
      file.size <= MAX_SAMPLE_FILE_BYTES &&
      !isChangeLog(file),
  );
  const oneIn = Math.ceil(all.reduce((sum, file) => sum + file.size + 1024, 0) / MAX_SAMPLE_BYTES);
  return all.map((file) => file.path).filter((path) => nameId(path) % oneIn === 0);
}

/** `get` in another file is seldom this file's `get`, but `resolveConfig` nearly always is. */
function isDistinctive(name: string): boolean {
  return /[a-z\d][A-Z]|[A-Za-z\d]_[A-Za-z]|[A-Z]{2}[a-z]/.test(name);
}

function certaintyOf(name: string): number {
  if (isDistinctive(name)) return 1;
  return /^[A-Z]/.test(name) ? 0.5 : 0.2;
}

/** How much each name is used across the repository. Matching by name is a guess, so it serves ranking only. */
export class NameUsage {
  readonly #definers: Counts = new Map();
  readonly #inSource: Counts = new Map();
  readonly #inTests: Counts = new Map();
  readonly #inEntryPoints: Counts = new Map();
  readonly #inDocs: Counts = new Map();

  static async measure(codebase: Codebase, scanning: Promise<ReadonlyMap<string, Scan>>): Promise<NameUsage> {
    const usage = new NameUsage();
    const [sources, manifests, tests, docs] = await Promise.all([
      scanning,
      codebase.manifests(),
      codebase.scan(sampleOf(codebase.files.values(), ["test"])),
      codebase.scan(sampleOf(codebase.files.values(), ["readme", "doc", "example"])),
    ]);
    const entryPoints = manifests
      .flatMap((manifest) => manifest.entryPoints)
      .flatMap((path) => sources.get(path) ?? []);
    await countInto(usage.#definers, sources.values(), ({ defines }) => defines.map(nameId));
    await countInto(usage.#inSource, sources.values());
    await countInto(usage.#inEntryPoints, entryPoints);
    await countInto(usage.#inTests, tests.values());
    await countInto(usage.#inDocs, docs.values());
    return usage;
  }

  /** From 0, for a name that only its own file knows, to about 10. */
  popularity(name: string): number {
    const id = nameId(name);
    const definers = Math.max(1, this.#definers.get(id) ?? 0);
    const count = (counts: Counts): number => counts.get(id) ?? 0;
    const internal = 0.6 * Math.log1p(Math.max(0, count(this.#inSource) - definers));
    const external =
      Math.min(1, count(this.#inEntryPoints)) + Math.log1p(count(this.#inTests)) + 2 * Math.log1p(count(this.#inDocs));
    return ((internal + external) * certaintyOf(name)) / Math.sqrt(definers);
  }
}
