import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, vi } from "vitest";
import { inWorker } from "../../src/code/analysis/pool.ts";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { openCodebase } from "../../src/code/open-codebase.ts";
import { buildSnapshot } from "../../src/code/snapshot/build.ts";
import { DEFAULT_CONFIG } from "../../src/config/repository.ts";
import { createRepository, temporaryFolder } from "../support/repository.ts";
import { noise } from "../support/secrets.ts";

const secret = noise(20);
const FILES = {
  "docs/WIKI.md": "`onlyInWiki`",
  "docs/guide.md": "Call parseUrl first.",
  "src/url.ts": `export function parseUrl(password = "${secret}") {}\n`,
  "src-old/url.ts": "parseUrl();",
  "vendor/lib.js": "onlyInVendor();",
};

/** A snapshot as a new process would take it, and the blobs that it had to read. */
async function snapshotWith(cacheDir: string, made) {
  const repository = await openLocalRepository(made.dir);
  const readBlobs = vi.spyOn(repository, "readBlobs");
  const codebase = await openCodebase({ repository, commit: made.head(), config: DEFAULT_CONFIG, cacheDir });
  const snapshot = await buildSnapshot(codebase, DEFAULT_CONFIG.snapshot);
  return { snapshot, blobIds: new Set(readBlobs.mock.calls.flat(2)) };
}

describe("a codebase", () => {
  it("finds a prefix that ends in an underscore", async () => {
    const codebase = await createRepository({ "a.py": "APP_PORT = __init__x" }).codebase();
    expect(await codebase.occurring(["APP_", "PP_", "APP", "__init__"])).toEqual(new Set(["APP_"]));
  });

  it("finds whole words, but nothing excluded or secret", async () => {
    const codebase = await createRepository(FILES).codebase();
    const asked = ["parseUrl", "parseUrl(", "parse", "parseurl", "onlyInWiki", "onlyInVendor", secret, ""];
    expect(await codebase.occurring(asked)).toEqual(new Set(["parseUrl", "parseUrl("]));
    expect(await codebase.search(secret.slice(0, 8), { limit: 5 })).toEqual([]);
    expect(await codebase.read("vendor/lib.js")).toBeUndefined();
    expect(JSON.stringify(await codebase.outline("src/url.ts"))).toContain("[REDACTED]");
  });

  it("takes no name from a change log", async () => {
    const files = { "CHANGES.rst": "Removed oldName.\n", "src/history.ts": "export const newName = 1;\n" };
    const codebase = await createRepository(files).codebase();
    expect(await codebase.occurring(["oldName", "newName"])).toEqual(new Set(["newName"]));
  });

  it("searches source first, within a folder and a limit", async () => {
    const codebase = await createRepository(FILES).codebase();
    const pathsFor = async (options) => (await codebase.search("PARSEURL", options)).map(({ path }) => path);
    expect(await pathsFor({ limit: 9 })).toEqual(["src-old/url.ts", "src/url.ts", "docs/guide.md"]);
    expect(await pathsFor({ limit: 1 })).toEqual(["src-old/url.ts"]);
    expect(await pathsFor({ limit: 9, where: (path) => path.startsWith("src/") })).toEqual(["src/url.ts"]);
  });

  it("opens an earlier commit by its id only", async () => {
    const made = createRepository({ "a.ts": "old" });
    const first = made.head();
    made.commit({ "a.ts": "new" });
    const codebase = await made.codebase();
    expect(await (await codebase.at(first))?.read("a.ts")).toBe("old");
    for (const id of ["f".repeat(40), "HEAD~1", "--all"]) expect(await codebase.at(id)).toBeUndefined();
  });

  it("reads only what changed the second time, and keeps no secret in its cache", async () => {
    const [made, cacheDir] = [createRepository(FILES), temporaryFolder()];
    await snapshotWith(cacheDir, made);
    made.commit({ "src-old/url.ts": "parseUrl(1);" });
    const warm = await snapshotWith(cacheDir, made);
    expect(warm.blobIds).toEqual(new Set([made.git("rev-parse", "HEAD:src-old/url.ts")]));
    expect(warm.snapshot).toEqual((await snapshotWith(temporaryFolder(), made)).snapshot);
    expect(readFileSync(join(cacheDir, readdirSync(cacheDir)[0]), "utf8")).not.toContain(secret);
  });

  it("gives the same snapshot when its cache is damaged or cannot be written", async () => {
    const [made, cacheDir] = [createRepository(FILES), temporaryFolder()];
    const { snapshot } = await snapshotWith(cacheDir, made);
    const log = join(cacheDir, readdirSync(cacheDir)[0]);
    writeFileSync(log, readFileSync(log, "utf8").replaceAll("parseUrl", "wrongUrl").slice(0, -9));
    expect((await snapshotWith(cacheDir, made)).snapshot).toEqual(snapshot);
    expect((await snapshotWith(join(log, "below-a-file"), made)).snapshot).toEqual(snapshot);
  });
});

describe("the workers", () => {
  it("fail the task of one that dies or is aborted, and carry on", async () => {
    await expect(inWorker("scans", null as never, undefined)).rejects.toMatchObject({
      code: "source",
      retryAfterSeconds: 30,
    });
    const controller = new AbortController();
    const reason = new Error("Enough");
    setImmediate(() => controller.abort(reason));
    await expect(inWorker("outlines", [], controller.signal)).rejects.toBe(reason);
    expect(await inWorker("scans", [], undefined)).toEqual([]);
  });
});
