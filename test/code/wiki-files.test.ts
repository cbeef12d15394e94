import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { readConfigAt, readWikiAt } from "../../src/code/wiki-files.ts";
import { DEFAULT_CONFIG } from "../../src/config/repository.ts";
import { createRepository } from "../support/repository.ts";

const configOf = async (made) => readConfigAt(await openLocalRepository(made.dir), made.head());
const wikiOf = async (made) => readWikiAt(await openLocalRepository(made.dir), made.head(), DEFAULT_CONFIG);

function withSymlink(path: string, files = {}) {
  const made = createRepository({ "real/x": "", ...files });
  symlinkSync("real", join(made.dir, path));
  made.commit({});
  return made;
}

describe("readConfigAt", () => {
  it("gives the defaults when there is no file", async () => {
    expect(await configOf(createRepository({}))).toEqual(DEFAULT_CONFIG);
  });

  it("reads wiki.yaml saved as UTF-16 with CRLF", async () => {
    const bytes = Buffer.from("\ufefflanguage: Français\r\ndepth: deep\r\n", "utf16le");
    expect(await configOf(createRepository({ ".github/wiki.yaml": bytes }))).toMatchObject({
      language: "Français",
      depth: "deep",
    });
  });

  it.each([
    ["too large", () => createRepository({ ".github/wiki.yml": "#".repeat(2_000_000) })],
    ["binary", () => createRepository({ ".github/wiki.yml": new Uint8Array(9) })],
    ["a symlink", () => withSymlink(".github/wiki.yml", { ".github/x": "" })],
  ])("refuses one that is %s", async (_, make) => {
    await expect(configOf(make())).rejects.toMatchObject({ code: "config" });
  });
});

describe("readWikiAt", () => {
  it("gives every page byte for byte", async () => {
    const pages = { "docs/WIKI.md": '\ufeff# A\r\npassword = "hunter2"\r\n', "docs/wiki/b.md": "# B" };
    expect(Object.fromEntries(await wikiOf(createRepository({ ...pages, "docs/other.md": "" })))).toEqual(pages);
  });

  it.each([
    ["behind a symlink", "config", () => withSymlink("docs")],
    ["a symlink", "config", () => withSymlink("docs/WIKI.md", { "docs/x": "" })],
    ["below a file", "config", () => createRepository({ docs: "" })],
    ["a folder", "config", () => createRepository({ "docs/WIKI.md/x": "" })],
    ["not UTF-8", "wiki-state", () => createRepository({ "docs/WIKI.md": Buffer.from("é", "latin1") })],
    ["over 1 MB", "too-large", () => createRepository({ "docs/WIKI.md": "x".repeat(1_100_000) })],
  ])("refuses a wiki that is %s", async (_, code, make) => {
    await expect(wikiOf(make())).rejects.toMatchObject({ code });
  });
});
