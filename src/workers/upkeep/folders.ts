import { randomUUID } from "node:crypto";
import { lstat, readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { type Sql, select } from "../../database/database.ts";

interface FolderUse {
  id: number;
  /** Null when the repository is no longer in the database. */
  usedAt: Date | null;
  isRunning: boolean;
}

const DISCARDED = "discarded-";

/**
 * Returns a function that deletes the `repositories/<id>` folders of uninstalled repositories, and then the least
 * recently used until the rest fit in `maxBytes`.
 */
export function folderSweep(sql: Sql, root: string, maxBytes: number): () => Promise<void> {
  // A folder grows only when it is used, so most sweeps measure nothing.
  let measured = new Map<string, number>();

  return async () => {
    const names = await readdir(root).catch(ifMissing([]));
    for (const name of names.filter((entry) => entry.startsWith(DISCARDED))) await remove(join(root, name));

    const sizes = new Map<string, number>();
    let total = 0;
    for (const use of await newestFirst(sql, names.filter((name) => /^\d{1,15}$/.test(name)).map(Number))) {
      if (use.isRunning) continue;
      const version = `${use.id} ${use.usedAt?.getTime()}`;
      const bytes = measured.get(version) ?? (await sizeOf(join(root, String(use.id))));
      if (use.usedAt === null || total + bytes > maxBytes) {
        await discardIfIdle(sql, root, use.id);
        continue;
      }
      total += bytes;
      sizes.set(version, bytes);
    }
    measured = sizes;
  };
}

function newestFirst(sql: Sql, ids: number[]): Promise<FolderUse[]> {
  return select<FolderUse>(
    sql,
    `SELECT id, greatest(last_run_at, heard_at) AS "usedAt",
            EXISTS (SELECT FROM claims WHERE repository_id = id) AS "isRunning"
     FROM unnest($1::bigint[]) AS folders (id) LEFT JOIN repositories USING (id) ORDER BY 2 DESC`,
    [ids],
  );
}

async function discardIfIdle(sql: Sql, root: string, id: number): Promise<void> {
  // Asked again, since measuring takes long enough for a run to begin.
  const [use] = await newestFirst(sql, [id]);
  if (use?.isRunning) return;
  // Renamed first, so that a run starting now finds no folder rather than half of one.
  const discarded = join(root, DISCARDED + randomUUID());
  await rename(join(root, String(id)), discarded).catch(ifMissing(undefined));
  await remove(discarded);
}

function remove(path: string): Promise<void> {
  return rm(path, { recursive: true, force: true });
}

async function sizeOf(path: string): Promise<number> {
  const stats = await lstat(path).catch(ifMissing(undefined));
  if (!stats?.isDirectory()) return stats?.size ?? 0;
  let bytes = 0;
  for (const name of await readdir(path).catch(ifMissing([]))) bytes += await sizeOf(join(path, name));
  return bytes;
}

/** Git and other processes remove files while we look. */
function ifMissing<const T>(fallback: T): (error: NodeJS.ErrnoException) => T {
  return (error) => {
    if (error.code !== "ENOENT") throw error;
    return fallback;
  };
}
