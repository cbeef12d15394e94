import { describe, expect, test } from "vitest";
import { Wiki } from "./harness.ts";
import { FILES, HTTP_TS, manifest, STORE_TS, URL_TS } from "./project.ts";

describe("changes that cost nothing", () => {
  test.each([
    ["a test", { "test/url.test.ts": "export const other = 1;\n" }],
    ["a lock file", { "package-lock.json": "{}\n" }],
    ["a version bump", { "package.json": manifest({ version: "2.0.0-beta.1" }) }],
    ["a comment inside cited lines", { "src/http.ts": HTTP_TS.replace("  for", "  // Try again.\n  for") }],
    [
      "formatting",
      {
        "src/url.ts": URL_TS.replaceAll('"', "'")
          .replaceAll(";", "")
          .replace("(address: string)", "(\n\taddress: string,\n)"),
      },
    ],
    ["lines that moved", { "src/url.ts": `const unused = 1;\n\n${URL_TS}` }],
    ["functions that swapped places", { "src/url.ts": URL_TS.split("\n\n").reverse().join("\n\n") }],
    ["a private helper", { "src/store.ts": `${STORE_TS}\nfunction helper() {}\n` }],
    ["a small file the wiki never spoke of", { "src/extra.ts": "export const extra = 1;\n" }],
    ["Windows line ends", { "src/http.ts": HTTP_TS.replaceAll("\n", "\r\n") }],
  ])("%s", async (_, files) => {
    const wiki = await Wiki.written();
    wiki.repository.commit(files);
    expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
    expect((await wiki.update()).content).toBeUndefined();
  });

  test("another model's name", async () => {
    const wiki = await Wiki.written();
    wiki.modelName = "newer-model";
    expect(await wiki.plan()).toEqual({ action: "none" });
  });
});

describe("changes that are found", () => {
  test.each([
    [
      { "src/http.ts": HTTP_TS.replace("= 3", "= 5") },
      "Overview",
      "The code cited for `RETRIES` changed in src/http.ts",
    ],
    [
      { "src/http.ts": HTTP_TS.replace("= 3", "= 3 * 2") },
      "Overview",
      "The code cited for `RETRIES` changed in src/http.ts",
    ],
    [
      { "src/url.ts": URL_TS.replace("address: string", "address: URL") },
      "Architecture",
      "`parse` changed its signature in src/url.ts",
    ],
    [{ "src/url.ts": URL_TS.split("\n\n")[0] }, "Architecture", "`format` was removed from src/url.ts"],
    [
      { "src/url.ts": `${URL_TS}\nexport function resolve() {}\n` },
      "Architecture",
      "`resolve` was added to src/url.ts",
    ],
    [{ "src/store.ts": null }, "Notable Details", "src/store.ts is gone"],
    [
      { "package.json": manifest({ engines: { node: ">=22.0" } }) },
      "Getting Started",
      "The version 18 changed in package.json",
    ],
    [
      { "package.json": manifest({ scripts: { compile: "tsc" } }) },
      "Getting Started",
      expect.stringContaining("npm run build"),
    ],
    [
      { "packages/cli/package.json": "{}", "packages/cli/main.ts": "run();\n" },
      "Introduction",
      "packages/cli is a new module",
    ],
    [
      { "src/store.ts": `import "./url.ts";\n${STORE_TS}`, "src/http.ts": HTTP_TS.replace("url.ts", "store.ts") },
      "Architecture",
      "src/http.ts no longer imports src/url.ts",
    ],
  ])("change %#", async (files, section, reason) => {
    const wiki = await Wiki.written();
    wiki.repository.commit(files);
    const { stale } = await wiki.inspect();
    expect(stale.find((row) => row.section === section)?.reasons).toContainEqual(reason);
  });

  test("a root script is renamed while a workspace keeps one of its name", async () => {
    const wiki = await Wiki.written({}, { ...FILES, "packages/cli/package.json": manifest({ name: "cli" }) });
    wiki.repository.commit({ "package.json": manifest({ scripts: { compile: "tsc" } }) });
    expect(await wiki.reasons()).toContain("`npm run build`: the script build is gone from package.json");
  });

  test("a fingerprint lasts until its own code changes again", async () => {
    const wiki = await Wiki.written();
    const five = HTTP_TS.replace("= 3", "= 5");
    wiki.repository.commit({ "src/http.ts": five });
    const { fingerprints } = await wiki.inspect();
    wiki.repository.commit({ "src/http.ts": `// Talks to servers.\n\n${five}` });
    expect((await wiki.inspect()).fingerprints).toEqual(fingerprints);
    wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 6") });
    expect((await wiki.inspect()).fingerprints).not.toContain(fingerprints[0]);
  });

  test("a deep page follows what it cites in its neighbour's code", async () => {
    const wiki = await Wiki.written({ page: { isFront: false, covers: (path) => path === "src/url.ts" } });
    wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 5") });
    expect((await wiki.inspect()).stale.map(({ section }) => section)).toEqual(["Overview"]);
    wiki.repository.commit({ "src/http.ts": `${HTTP_TS}\nexport function ping() {}\n` });
    expect(await wiki.reasons()).toEqual([]);
  });
});

describe("when the recorded commit is gone", () => {
  async function rewritten(files) {
    const wiki = await Wiki.written();
    wiki.repository = new Wiki({ ...FILES, ...files }).repository;
    return wiki;
  }

  test("the same code is still current", async () => {
    const wiki = await rewritten({ "NOTICE.txt": "History was rewritten.\n" });
    expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
  });

  test("only blocks that cite a changed file are checked, and only once", async () => {
    const wiki = await rewritten({ "src/http.ts": `\n\n${HTTP_TS.replace("= 3", "= 5")}` });
    expect((await wiki.inspect()).stale.map(({ section }) => section)).toEqual(["Overview"]);
    await wiki.update("still true");
    expect(wiki.requests[0].prompt).toContain("5|export const RETRIES = 5;");
    expect(wiki.requests[0].prompt).toContain("[`RETRIES`](src/http.ts#L5)");
    expect(await wiki.reasons()).toEqual([]);
  });

  test("a new package is still noticed", async () => {
    const wiki = await rewritten({ "packages/cli/package.json": "{}", "packages/cli/main.ts": "run();\n" });
    expect(await wiki.reasons()).toEqual([expect.stringContaining("packages/cli may be a new module")]);
  });
});
