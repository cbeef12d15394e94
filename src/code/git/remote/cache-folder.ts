import { existsSync } from "node:fs";
import { mkdir, readdir, rm } from "node:fs/promises";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { WikiError } from "../../../errors.ts";
import { type GitContext, GitFailure, runGit } from "../process.ts";

export type CacheFolder = GitContext & { gitDir: string };

const STALE_LOCK_MILLISECONDS = 10_000;
/** Each fetch adds a pack. Starting afresh now and then costs less than repacking, and drops old code. */
const MAX_PACKS = 200;

function cannotWrite(gitDir: string, cause: unknown): WikiError {
  return new WikiError("source", {
    problem: `The cache folder ${dirname(gitDir)} cannot be written.`,
    advice: "Set WIKI_DATA_DIR to a folder that this user may write to, on a disk with free space.",
    cause,
  });
}

async function acquire({ gitDir, signal }: CacheFolder): Promise<() => Promise<void>> {
  const { lock } = await import("proper-lockfile");
  for (;;) {
    signal?.throwIfAborted();
    try {
      await mkdir(dirname(gitDir), { recursive: true, mode: 0o700 });
      // Losing the lock, as when the folder is evicted, at worst damages the cache, which `Mirror` then rebuilds.
      return await lock(gitDir, { realpath: false, stale: STALE_LOCK_MILLISECONDS, onCompromised: () => {} });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ELOCKED") throw cannotWrite(gitDir, error);
      await sleep(50);
    }
  }
}

/** One writer at a time, across processes. The lock of a killed process expires. */
export async function withLock<Result>(cache: CacheFolder, work: () => Promise<Result>): Promise<Result> {
  const release = await acquire(cache);
  return work().finally(() => release().catch(() => {}));
}

export async function resetCache({ gitDir, signal }: CacheFolder, sampleId: string): Promise<void> {
  await rm(gitDir, { recursive: true, force: true, maxRetries: 3 });
  const format = sampleId.length === 64 ? "sha256" : "sha1";
  await runGit({ signal }, ["init", "--quiet", "--bare", "--template=", `--object-format=${format}`, "--", gitDir]);
}

/** Whether git can walk the history of all that was fetched, and of `commit` if one is given. */
export async function isIntact(cache: CacheFolder, commit?: string): Promise<boolean> {
  if (!existsSync(cache.gitDir)) return false;
  try {
    await runGit(cache, ["rev-list", "--quiet", "--all", ...(commit ? [`${commit}^{commit}`] : []), "--"]);
    return true;
  } catch (error) {
    if (error instanceof GitFailure) return false;
    throw error;
  }
}

export function wasFetched({ gitDir }: CacheFolder, commit: string): boolean {
  return existsSync(join(gitDir, "refs/fetched", commit));
}

/** Clears what a killed fetch left behind, and says whether the cache is worth keeping. Call it under the lock. */
export async function cleanUp(cache: CacheFolder): Promise<boolean> {
  const names = await readdir(cache.gitDir, { recursive: true }).catch((): string[] => []);
  const leftovers = names.filter((name) => /\.(lock|keep)$|tmp_\w+$/.test(name));
  await Promise.all(leftovers.map((name) => rm(join(cache.gitDir, name), { force: true, recursive: true })));
  const packs = names.filter((name) => name.endsWith(".pack")).length;
  return packs > 0 && packs < MAX_PACKS;
}
