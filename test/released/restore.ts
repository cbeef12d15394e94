import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { PGlite } from "@electric-sql/pglite";
import { dataDir as emptyDatabase } from "@electric-sql/pglite-prepopulatedfs";
import type { Repository } from "../sandbox/github/repository.ts";
import type { GitHub } from "../sandbox/github/server.ts";
import { importHistory, readFixture } from "./fixtures.ts";

/** In the order of their ids, which the database refers to. */
const KNOWN_REPOSITORIES = [
  "first",
  "update",
  "declined",
  "withdrawn",
  "paused",
  "cancelled",
  "held",
  "interrupted",
  "retried",
  "pushed",
  "queued",
  "asked",
  "weekly",
  "deep",
  "listed",
];
const LAST_RECORDED_ID = 5_000_000_124;
const KILLED_AT = Date.parse("2026-12-20T05:04:15Z");
/** Long enough for the waiting retry to be due, and too short for anything to expire. */
const DOWNTIME_MS = 20 * 60_000;

export const recordsOf = (name: string) => JSON.parse(readFixture(`github/${name}.json`));

/** Puts back what GitHub held when the released server was killed. */
export function restoreGitHub(github: GitHub): Record<string, Repository> {
  const known = KNOWN_REPOSITORIES.map((name) => restoreRepository(github, name));
  const { hub } = known[0];
  github.install(...known.filter(({ owner }) => owner === "acme"));
  // The second installation took the last id that was given out.
  while (hub.nextId() < LAST_RECORDED_ID - 1);
  github.install(...known.filter(({ owner }) => owner === "other"));
  for (const { name, id, installation } of known) {
    const recorded = recordsOf(name);
    if (id !== recorded.id || installation?.id !== recorded.installationId) {
      throw new Error(`The sandbox did not give ${name} the ids that the released database has for it.`);
    }
  }
  const unknown = restoreRepository(github, "unmended");
  github.install(unknown);
  return Object.fromEntries([...known, unknown].map((repository) => [repository.name, repository]));
}

function restoreRepository(github: GitHub, name: string): Repository {
  const { owner, pushedAt, refs, issues, pulls, comments, checkRuns } = recordsOf(name);
  const repository = github.createRepository({ owner, name });
  importHistory(repository.git.dir, name);
  for (const [ref, sha] of Object.entries<string>(refs)) repository.git.setRef(ref, sha);
  return Object.assign(repository, { pushedAt, issues, pulls, comments, checkRuns });
}

/** Loads the dump where the server keeps its database, with every time moved as if the kill had been minutes ago. */
export async function restoreDatabase(dataDir: string): Promise<void> {
  const shift = Date.now() - DOWNTIME_MS - KILLED_AT;
  const dump = readFixture("database.sql")
    .replace(/(?<=')20\d\d-[\d-]+ [\d:.]+\+00(?=')/g, (time) => new Date(Date.parse(time) + shift).toISOString())
    .replace(/(?<=[":] ?)179\d{10}\b/g, (milliseconds) => String(Number(milliseconds) + shift));
  // Optimising the engine's WebAssembly takes far longer than loading the dump.
  setFlagsFromString("--no-wasm-tier-up");
  setFlagsFromString("--no-wasm-dynamic-tiering");
  const database = await PGlite.create({ dataDir: join(dataDir, "database"), loadDataDir: await emptyDatabase() });
  await database.exec(dump);
  // Keeps the spend in "today" even when the test runs across midnight.
  await database.exec("UPDATE wikiwright.spend SET reserved_at = now() + interval '1 hour'");
  await database.close();
}
