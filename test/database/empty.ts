import { execFile } from "node:child_process";
import { cpSync, existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { lock } from "proper-lockfile";
import { THRIFTY_FLAGS } from "../sandbox/node-flags.ts";

// In a process of its own, since the engine's memory would slow down every later start of git from this one.
const CREATE = `import { openJobStore } from "${new URL("../../dist/queue/store.js", import.meta.url)}";
await (await openJobStore({ WIKI_DATA_DIR: process.argv[1] }, console)).close();`;

/** Gives a data folder an embedded database with its tables. A copy takes a fraction of the time of a first start. */
export async function addEmptyDatabase(dataDir: string) {
  // Each run of the tests has its own temporary folder.
  const template = join(tmpdir(), "empty-database");
  const release = await lock(template, {
    realpath: false,
    stale: 180_000,
    retries: { forever: true, maxTimeout: 100, minTimeout: 100 },
  });
  try {
    if (!existsSync(template))
      await promisify(execFile)(process.execPath, [...THRIFTY_FLAGS, "--input-type=module", "-e", CREATE, template]);
  } finally {
    await release();
  }
  cpSync(template, dataDir, { recursive: true });
}
