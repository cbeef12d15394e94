import { existsSync } from "node:fs";
import { access, constants, mkdir, readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { PGlite, type Transaction } from "@electric-sql/pglite";
import pLimit from "p-limit";
import { type Database, SEARCH_PATH, type Sql } from "./database.ts";

const SMALL_FOOTPRINT = ["shared_buffers=8MB", "min_wal_size=32MB", "max_wal_size=64MB"];

/** PostgreSQL's codes for damaged data or indexes, an inconsistent catalogue and a missing file. */
const DAMAGE_CODES = ["XX000", "XX001", "XX002", "58P01"];

/** The engine would not start on a folder. It rarely says why. */
class EngineFailure extends Error {}

/** Whether the folder's contents may be to blame, rather than a statement of ours or the files' permissions. */
export async function isCorruption(error: unknown, folder: string): Promise<boolean> {
  const isDamage = error instanceof Error && "code" in error && DAMAGE_CODES.includes(String(error.code));
  if (!isDamage && !(error instanceof EngineFailure)) return false;
  try {
    for (const name of ["", ...(await readdir(folder, { recursive: true }))]) {
      await access(join(folder, name), constants.R_OK | constants.W_OK);
    }
    return true;
  } catch {
    return false;
  }
}

/** The caller holds the folder's lock. */
export async function openEmbedded(folder: string): Promise<Database> {
  if (!existsSync(folder)) await createFolder(folder);
  const engine = await startEngine(folder);
  await engine.exec(SEARCH_PATH);

  // Statements run on this thread. A turn of the event loop before each lets requests in between.
  const oneAtATime = pLimit(1);
  const inTurn = <T>(work: () => Promise<T>): Promise<T> => oneAtATime(() => nextTurn().then(work));
  const direct = sqlOf(engine);
  const sql: Sql = { executeSql: (text, values) => inTurn(() => direct.executeSql(text, values)) };

  return {
    ...sql,
    kind: "embedded",
    transaction: (work) => inTurn(() => engine.transaction((transaction) => work(sqlOf(transaction)))),
    session: async () => ({ ...sql, close: async () => {} }),
    close: () => inTurn(() => engine.close()),
  };
}

/** Streaming a ready-made folder to disk spares the 700 MB that initdb takes, and the 130 MB of PGlite's own unpacking. */
async function createFolder(folder: string): Promise<void> {
  const { dataDir } = await import("@electric-sql/pglite-prepopulatedfs");
  const { extract } = await import("tar");
  const unfinished = `${folder}.new`;
  await rm(unfinished, { recursive: true, force: true });
  await mkdir(unfinished, { mode: 0o700 });
  const archive = Buffer.from(await (await dataDir()).arrayBuffer());
  await pipeline([archive], extract({ cwd: unfinished, preserveOwner: false }));
  await rename(unfinished, folder);
}

async function startEngine(folder: string): Promise<PGlite> {
  const { exitCode } = process;
  // Optimising PostgreSQL's WebAssembly costs more memory than our few statements repay: 570 MB on Node 24.
  setFlagsFromString("--no-wasm-tier-up");
  setFlagsFromString("--no-wasm-dynamic-tiering");
  try {
    return await PGlite.create({
      dataDir: folder,
      startParams: [...PGlite.defaultStartParams, ...SMALL_FOOTPRINT.flatMap((setting) => ["-c", setting])],
    });
  } catch (cause) {
    throw new EngineFailure(`the engine did not start${cause instanceof Error ? ` (${cause.message})` : ""}`, {
      cause,
    });
  } finally {
    // The engine leaves its own exit status on the process.
    process.exitCode = exitCode;
  }
}

function sqlOf(engine: PGlite | Transaction): Sql {
  return {
    async executeSql<Row>(text: string, values?: unknown[]) {
      if (values?.length) return engine.query<Row>(text, values);
      const results = await engine.exec(text);
      return { rows: results.flatMap((result) => result.rows as Row[]) };
    },
  };
}
