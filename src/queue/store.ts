import { existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { join } from "node:path";
import type { Logger } from "pino";
import type { Environment } from "../config/environment.ts";
import { type Database, ourTables } from "../database/database.ts";
import { type FolderLock, lockFolder } from "../database/folder-lock.ts";
import { migrate, withMigrationLock } from "../database/migrations.ts";
import { WikiError } from "../errors.ts";
import { openQueue, type Queue } from "./queue.ts";

/** The database with its tables in place, and the queue that lives in it. */
export interface JobStore {
  database: Database;
  queue: Queue;
  close(): Promise<void>;
}

export async function openJobStore(environment: Environment, log: Logger): Promise<JobStore> {
  if (!environment.DATABASE_URL) return openEmbeddedStore(environment.WIKI_DATA_DIR, log);
  const { openPostgres } = await import("../database/postgres.ts");
  return migrateAndOpenQueue(await openPostgres(environment.DATABASE_URL, log), log);
}

/** Undefined when a running server holds the folder. */
export async function lockDataFolder(dataDir: string): Promise<FolderLock | undefined> {
  return lockFolder(dataDir).catch((error: NodeJS.ErrnoException) => {
    throw unusableFolder(dataDir, error);
  });
}

async function openEmbeddedStore(dataDir: string, log: Logger): Promise<JobStore> {
  const lock = await lockDataFolder(dataDir);
  if (!lock) {
    throw new WikiError("database", {
      problem: `Another process is already using the embedded database in ${dataDir}.`,
      advice: "Stop it, give this one its own WIKI_DATA_DIR, or set DATABASE_URL so that both share PostgreSQL.",
    });
  }
  try {
    const store = await openOrRebuild(join(dataDir, "database"), log);
    return { ...store, close: () => store.close().finally(lock.release) };
  } catch (error) {
    await lock.release();
    throw error instanceof WikiError ? error : unusableFolder(dataDir, error);
  }
}

async function openOrRebuild(folder: string, log: Logger): Promise<JobStore> {
  const { isCorruption, openEmbedded } = await import("../database/embedded.ts");
  const open = async (): Promise<JobStore> => migrateAndOpenQueue(await openEmbedded(folder), log);
  if (!existsSync(folder)) return open();
  try {
    return await open();
  } catch (error) {
    if (error instanceof WikiError) throw error;
    if (!(await isCorruption(error, folder))) throw leftAlone(folder, error);
    const aside = unusedName(`${folder}.corrupt`);
    await rename(folder, aside);
    try {
      const store = await open();
      log.error({ err: error, aside }, "The embedded database is corrupt: set aside, and rebuilding it from GitHub");
      return store;
    } catch (cause) {
      // A new database fails too, so the fault is the machine's, such as a full disk or too little memory.
      await rm(folder, { recursive: true, force: true });
      await rename(aside, folder);
      throw leftAlone(folder, cause);
    }
  }
}

function unusedName(path: string, number = 1): string {
  const name = number === 1 ? path : `${path}-${number}`;
  return existsSync(name) ? unusedName(path, number + 1) : name;
}

function leftAlone(folder: string, cause: unknown): WikiError {
  return new WikiError("database", {
    problem: `The embedded database in ${folder} could not be opened, and was left in place: ${messageOf(cause)}.`,
    advice:
      "Check the free memory and disk space, and that this user can write there. " +
      "To start with an empty one, move the folder away: no wiki is lost.",
    cause,
  });
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : "the engine did not start";
}

async function migrateAndOpenQueue(database: Database, log: Logger): Promise<JobStore> {
  try {
    const queue = await withMigrationLock(database, async () => {
      await migrate(database);
      if (database.kind === "embedded") await readEveryTable(database);
      return openQueue(database, log);
    });
    return { database, queue, close: () => queue.close().finally(database.close) };
  } catch (error) {
    await database.close().catch(() => {});
    throw error;
  }
}

/** The engine opens a folder whose tables are damaged, and fails only when one is read. */
async function readEveryTable(database: Database): Promise<void> {
  for (const table of await ourTables(database)) await database.executeSql(`SELECT count(ctid) FROM ${table}`);
}

function unusableFolder(dataDir: string, error: unknown): WikiError {
  return new WikiError("database", {
    problem: `The embedded database cannot be kept in ${dataDir}: ${messageOf(error)}.`,
    advice: "Set WIKI_DATA_DIR to a folder on a local disk that this user can write to, or set DATABASE_URL.",
    cause: error,
  });
}
