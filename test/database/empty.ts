import { cpSync, mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { readEnvironment } from "../../src/config/environment.ts";
import { openJobStore } from "../../src/queue/store.ts";
import { perProcess } from "../sandbox/per-process.ts";

async function createTemplate() {
  const dataDir = mkdtempSync(join(tmpdir(), "wikiwright-template-"));
  await (await openJobStore(readEnvironment({ WIKI_DATA_DIR: dataDir }), pino({ level: "silent" }))).close();
  return join(dataDir, "database");
}

/** Gives a data folder an embedded database with its tables. A copy takes a fraction of the time of a first start. */
export async function addEmptyDatabase(dataDir: string) {
  cpSync(await perProcess("empty database", createTemplate), join(dataDir, "database"), { recursive: true });
}
