import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { afterEach, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { lockFolder } from "../../src/database/folder-lock.ts";
import { openJobStore } from "../../src/queue/store.ts";
import { createDatabase, HAS_POSTGRES } from "../database/backends.ts";
import { addEmptyDatabase } from "../database/empty.ts";
import { log } from "./harness.ts";

let dataDir = "";
beforeEach(async () => {
  dataDir = await mkdtemp(join(tmpdir(), "wikiwright-store-"));
});
afterEach(() => rm(dataDir, { recursive: true }));

const open = (settings) => openJobStore(readEnvironment({ WIKI_DATA_DIR: dataDir, ...settings }), log);

async function execute(statement, settings) {
  const store = await open(settings);
  return (await store.database.executeSql(statement).finally(store.close)).rows;
}

const ADD_ROW = "INSERT INTO repositories (id, installation_id) VALUES (1, 1)";
const READ_ROWS = "SELECT id FROM repositories";

test("the embedded database keeps its rows, and a newer version's is refused and left alone", async () => {
  await execute(ADD_ROW);
  expect(await execute(`INSERT INTO migrations (version) VALUES (99); ${READ_ROWS}`)).toEqual([{ id: 1 }]);
  await expect(open()).rejects.toMatchObject({ code: "database", problem: expect.stringContaining("version 99") });
  expect(existsSync(join(dataDir, "database.corrupt"))).toBe(false);
});

test.each([
  ["its control file", () => "global/pg_control"],
  ["one table", (table) => table],
])("with %s overwritten, it is set aside and rebuilt", async (_name, pathOf) => {
  await addEmptyDatabase(dataDir);
  const [{ table }] = await execute(`${ADD_ROW}; SELECT pg_relation_filepath('repositories') AS table`);
  await writeFile(join(dataDir, "database", pathOf(table)), Buffer.alloc(8192, "garbage"));
  expect(await execute(READ_ROWS)).toEqual([]);
  expect(await readdir(dataDir)).toEqual(["database", "database.corrupt", "locks"]);
  expect(process.exitCode ?? 0).toBe(0);
});

test("a migration that fails is not taken for corruption", async () => {
  await addEmptyDatabase(dataDir);
  await execute(`${ADD_ROW}; DELETE FROM migrations`);
  await expect(open()).rejects.toMatchObject({ code: "database", problem: expect.stringContaining("already exists") });
  expect(await readdir(dataDir)).toEqual(["database", "locks"]);
});

test("a folder that was set aside earlier is kept", async () => {
  for (const name of ["database", "database.corrupt"]) {
    await mkdir(join(dataDir, name));
    await writeFile(join(dataDir, name, "PG_VERSION"), name);
  }
  expect(await execute(READ_ROWS)).toEqual([]);
  expect(await readFile(join(dataDir, "database.corrupt", "PG_VERSION"), "utf8")).toBe("database.corrupt");
  expect(await readFile(join(dataDir, "database.corrupt-2", "PG_VERSION"), "utf8")).toBe("database");
});

test("an engine that cannot start on any folder leaves the database where it was", async () => {
  await mkdir(join(dataDir, "database"));
  await writeFile(join(dataDir, "database", "ours"), "");
  const create = vi.spyOn(PGlite, "create").mockRejectedValue(new Error("Aborted()"));
  onTestFinished(() => create.mockRestore());
  await expect(open()).rejects.toMatchObject({ code: "database" });
  expect(await readdir(dataDir)).toEqual(["database", "locks"]);
  expect(await readdir(join(dataDir, "database"))).toEqual(["ours"]);
});

test("a folder in use is refused, naming the ways forward", async () => {
  const lock = await lockFolder(dataDir);
  onTestFinished(lock.release);
  await expect(open()).rejects.toMatchObject({ advice: expect.stringMatching(/WIKI_DATA_DIR.*DATABASE_URL/) });
});

test.each(["short", "long ".repeat(40)])("a folder has one holder at a time: %s", async (name) => {
  const folder = join(dataDir, name);
  const first = await lockFolder(folder);
  expect(await lockFolder(folder)).toBeUndefined();
  await first.release();
  const second = await lockFolder(folder);
  expect(second).toBeDefined();
  await second.release();
});

test("a data folder that cannot be made is explained", async () => {
  await writeFile(join(dataDir, "file"), "");
  const opening = open({ WIKI_DATA_DIR: join(dataDir, "file", "data") });
  await expect(opening).rejects.toMatchObject({ code: "database", advice: expect.stringContaining("WIKI_DATA_DIR") });
});

test.runIf(HAS_POSTGRES)("processes that start together migrate an empty database once", async () => {
  const database = await createDatabase();
  onTestFinished(database.drop);
  const starts = [1, 2, 3].map(() => execute("SELECT version FROM migrations", { DATABASE_URL: database.url }));
  expect(await Promise.all(starts)).toEqual([1, 2, 3].map(() => [{ version: 1 }]));
});

test.runIf(HAS_POSTGRES)("a database that does not exist is explained", async () => {
  const database = await createDatabase();
  await database.drop();
  const error = await open({ DATABASE_URL: database.url }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: "database", advice: expect.stringContaining("DATABASE_URL") });
});
