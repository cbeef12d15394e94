import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { isPersons } from "../../src/wiki/document/blocks.ts";
import { readDocument } from "../../src/wiki/document/document.ts";
import { createRepository, temporaryFolder } from "../support/repository.ts";
import { runInProcess } from "./in-process.ts";

const SETTINGS = ".github/wiki.yml";
const DEEP = "depth: deep\npages:\n  - { title: Store, paths: [src/store] }\n";
const THEIRS = "See ![a map](img/map.png), [the store](wiki/store.md#purpose) and [the code](../src/store/).";
const origin = createRepository({
  [SETTINGS]: DEEP,
  "README.md": "# Shop\n\nSells things.\n",
  "package.json": '{ "name": "shop", "main": "src/index.js" }',
  "src/index.js": 'import { save } from "./store/save.js";\nexport function start() {\n  return save();\n}\n',
  "src/store/save.js": "export function save() {\n  return 1;\n}\n",
  "docs/img/map.png": "PNG",
});

beforeAll(async () => {
  origin.git("remote", "add", "origin", "https://github.com/example/shop.git");
  await runInProcess("generate", "--no-model", origin.dir);
  origin.commit({
    "docs/WIKI.md": `${readFileSync(join(origin.dir, "docs/WIKI.md"))}\n${THEIRS}\n`,
    "docs/wiki/store.md": `${readFileSync(join(origin.dir, "docs/wiki/store.md"))}\nBack to [the top](../WIKI.md).\n`,
  });
});

function checkout(from = origin.dir) {
  const dir = temporaryFolder();
  cpSync(from, dir, { recursive: true });
  const git = (...args: string[]) => origin.git("-C", dir, ...args);
  const placed = (path: string) => {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    return join(dir, path);
  };
  const read = (path: string) => readFileSync(join(dir, path), "utf8");
  const write = (path: string, text: string) => writeFileSync(placed(path), text);
  const run = (...args: string[]) => runInProcess(...args, dir);
  const generate = async (...flags: string[]) => {
    const { stdout, stderr } = await run("generate", "--no-model", "--json", ...flags);
    expect(stderr).toBe("");
    return JSON.parse(stdout);
  };
  return {
    dir,
    git,
    read,
    write,
    run,
    generate,
    has: (path: string) => existsSync(join(dir, path)),
    move: (old: string, fresh: string) => renameSync(join(dir, old), placed(fresh)),
    setPath: (path: string) => write(SETTINGS, `${DEEP}path: ${path}\n`),
    commit: () => git("add", "--all") + git("commit", "--quiet", "--message", "Move"),
    peoples: (path: string) =>
      readDocument(read(path))
        .blocks.filter(isPersons)
        .map(({ text }) => text),
    /** Nothing is stale or broken, so another run has nothing to do. */
    async expectSettled() {
      expect(JSON.parse((await run("check", "--json")).stdout)).toEqual({ stale: [], broken: [] });
    },
  };
}

it("moves the whole wiki when only the path is set, and back when it is removed", async () => {
  const wiki = checkout();
  wiki.setPath("handbook/GUIDE.md");
  expect((await wiki.run("check")).stdout).toContain("docs/WIKI.md moves to handbook/GUIDE.md");
  expect((await wiki.generate("--dry-run")).pages).toContainEqual(
    expect.objectContaining({ path: "handbook/guide/store.md", movesFrom: "docs/wiki/store.md", action: "mend" }),
  );
  expect(await wiki.generate()).toMatchObject({ outcome: "updated" });
  expect(readdirSync(join(wiki.dir, "docs"))).toEqual(["img"]);
  expect(wiki.peoples("handbook/GUIDE.md")).toEqual([
    "See ![a map](../docs/img/map.png), [the store](guide/store.md#purpose) and [the code](../src/store/).",
  ]);
  expect(wiki.peoples("handbook/guide/store.md")).toEqual(["Back to [the top](../GUIDE.md)."]);
  expect(await wiki.generate()).toMatchObject({ outcome: "unchanged" });
  const { skipped } = JSON.parse((await wiki.run("snapshot", "--json")).stdout);
  expect(skipped).toContainEqual({ path: "docs/wiki/store.md", reason: "the wiki itself" });

  wiki.write(SETTINGS, DEEP);
  await wiki.generate();
  expect(wiki.git("diff") + wiki.git("status", "--porcelain")).toBe("");
});

it.each([
  ["the front page alone, up", { "docs/WIKI.md": "WIKI.md" }, "WIKI.md", "docs/img/map.png", "wiki", "src"],
  [
    "all pages, down",
    { "docs/WIKI.md": "a/b/GUIDE.md", "docs/wiki": "a/b/wiki" },
    "a/b/GUIDE.md",
    "../../docs/img/map.png",
    "guide",
    "../../src",
  ],
  ["the whole folder, down", { docs: "a/docs" }, "a/docs/WIKI.md", "img/map.png", "wiki", "../../src"],
])("follows a move by hand of %s", async (_, moves, path, image, folder, source) => {
  const wiki = checkout();
  for (const [old, fresh] of Object.entries(moves)) wiki.move(old, fresh);
  wiki.setPath(path);
  if (!("docs" in moves)) wiki.commit();
  await wiki.generate();
  wiki.commit();
  expect(wiki.peoples(path)).toEqual([
    `See ![a map](${image}), [the store](${folder}/store.md#purpose) and [the code](${source}/store/).`,
  ]);
  expect(wiki.peoples(join(dirname(path), folder, "store.md"))).toHaveLength(1);
  expect(wiki.has("docs/wiki")).toBe(false);
  await wiki.expectSettled();
});

it("follows a move that came with edits, updated links and renamed code", async () => {
  const wiki = checkout();
  wiki.move("docs/WIKI.md", "WIKI.md");
  const added =
    'New: [save](src/store/keep.js), <img src="img/map.png">, [bugs](../../../issues) and [it][r].\n\n[r]: ../README.md';
  wiki.write("WIKI.md", `${wiki.read("WIKI.md").replace("](../src/index.js", "](src/index.js")}\n${added}\n`);
  wiki.move("src/store/save.js", "src/store/keep.js");
  wiki.write("src/index.js", wiki.read("src/index.js").replace("save.js", "keep.js"));
  wiki.setPath("WIKI.md");
  wiki.commit();
  await wiki.generate();
  expect(wiki.peoples("WIKI.md").slice(1)).toEqual([
    'New: [save](src/store/keep.js), <img src="docs/img/map.png">, [bugs](../../issues) and [it][r].',
    "[r]: README.md",
  ]);
  expect(wiki.read("wiki/store.md")).not.toContain("save.js");
  expect(await wiki.generate()).toMatchObject({ outcome: "unchanged" });
});

it("keeps a person's file that is at the new path, and a copy's original if it has words of its own", async () => {
  const wiki = checkout();
  wiki.write("GUIDE.md", "# Guide\n\nRead [this](README.md).\n");
  wiki.write("guide/store.md", wiki.read("docs/wiki/store.md").replace(/Back to.*\n/, ""));
  wiki.setPath("GUIDE.md");
  const { notices } = await wiki.generate();
  expect(wiki.peoples("GUIDE.md")).toEqual(["# Guide", "Read [this](README.md).", expect.stringContaining("a map")]);
  expect(notices).toEqual([expect.stringContaining("docs/wiki/store.md is no longer updated")]);
  expect([wiki.has("docs/WIKI.md"), wiki.has("docs/wiki/store.md")]).toEqual([false, true]);
  await wiki.expectSettled();
});

it("makes links absolute in a documentation site, and relative again outside it", async () => {
  const wiki = checkout();
  const before = wiki.read("docs/WIKI.md");
  wiki.write("site/_toc.yml", "root: WIKI\n");
  wiki.setPath("site/WIKI.md");
  wiki.commit();
  await wiki.generate();
  const inSite = wiki.read("site/WIKI.md");
  expect(inSite).not.toContain("](../");
  expect(inSite).toContain("![a map](https://github.com/example/shop/raw/HEAD/docs/img/map.png)");
  expect(inSite).toContain("(https://github.com/example/shop/blob/HEAD/src/index.js)");
  await wiki.expectSettled();

  wiki.write(SETTINGS, DEEP);
  await wiki.generate();
  expect(wiki.read("docs/WIKI.md").split("See ![")[0]).toBe(before.split("See ![")[0]);
});

it("finds a page that records no path through the history of the settings, and takes no other project's", async () => {
  const wiki = checkout();
  wiki.write("vendor/docs/WIKI.md", wiki.read("docs/WIKI.md"));
  wiki.move("docs", "manual");
  wiki.setPath("manual/WIKI.md");
  wiki.commit();
  wiki.setPath("WIKI.md");
  wiki.commit();
  await wiki.generate();
  expect(wiki.peoples("WIKI.md")).toEqual([expect.stringContaining("(manual/img/map.png)")]);
  expect([wiki.has("manual/WIKI.md"), wiki.has("vendor/docs/WIKI.md")]).toEqual([false, true]);

  wiki.commit();
  const shallow = temporaryFolder();
  origin.git("clone", "--quiet", "--depth=1", `file://${wiki.dir}`, shallow);
  const copy = checkout(shallow);
  copy.write(SETTINGS, DEEP);
  copy.commit();
  await copy.generate();
  expect(copy.peoples("docs/WIKI.md")).toEqual([expect.stringContaining("(../manual/img/map.png)")]);
});
