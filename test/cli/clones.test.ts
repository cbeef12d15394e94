import { appendFileSync, chmodSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeAll, describe, expect, it, vi } from "vitest";
import { createRepository, temporaryFolder } from "../support/repository.ts";
import { runInProcess as run } from "./in-process.ts";

const STORE = Array.from({ length: 40 }, (_, n) => `export function save${n}() {\n  return ${n};\n}\n`).join("");
const FILES = {
  ".github/wiki.yml": "path: handbook/WIKI.md\n",
  "README.md": "# Shop\n\nSells things.\n",
  "package.json": '{ "name": "shop", "main": "src/index.js" }',
  "src/index.js": 'import { save1 } from "./store.js";\nexport function start() {\n  return save1();\n}\n',
  "src/store.js": STORE,
  "assets/manual.pdf": "%PDF\n".repeat(5000),
  "assets/yarn.lock": "lock\n".repeat(5000),
};
const GENERATE = ["generate", "--no-model"];
const origin = createRepository(FILES);

function clone(...options: string[]) {
  const dir = temporaryFolder();
  origin.git("clone", "--quiet", ...options, `file://${origin.dir}`, dir);
  return { dir, git: (...args: string[]) => origin.git("-C", dir, ...args) };
}

/** The command stops for `cause`, and nothing is written. All commands open a clone alike, so one is tried. */
async function expectRefusal({ dir }, cause: RegExp, command = GENERATE) {
  const path = join(dir, "handbook/WIKI.md");
  const wiki = () => existsSync(path) && readFileSync(path, "utf8");
  const before = wiki();
  expect(await run(...command, dir)).toEqual({ status: 2, stdout: "", stderr: expect.stringMatching(cause) });
  expect(wiki()).toBe(before);
}

beforeAll(async () => {
  await run(...GENERATE, origin.dir);
  origin.commit({}, "Add the wiki");
  origin.git("config", "uploadpack.allowFilter", "true");
  const first = origin.head();
  origin.git("checkout", "--quiet", "-b", "moved");
  origin.commit({ "src/store.js": null, "src/stock.js": `${STORE}// Moved.\n`, "assets/manual.pdf": null });
  origin.git("checkout", "--quiet", "-b", "edited", first);
  origin.commit({ "src/store.js": STORE.replace("save1()", "save1(key)") });
  origin.git("checkout", "--quiet", "main");
});
afterEach(() => vi.restoreAllMocks());

describe("a partial clone", () => {
  it("is refused when it lacks code, with a mend that works", async () => {
    const made = clone("--filter=blob:none", "--sparse");
    await expectRefusal(made, /content of \.github\/wiki\.yml.*partial clone.*git fetch --refetch --no-filter origin/s);
    made.git("sparse-checkout", "add", ".github", "handbook");
    await expectRefusal(made, /content of src\/index\.js at \w+, nor that of 1 more/, ["check"]);
    made.git("fetch", "--quiet", "--refetch", "--no-filter", "origin");
    expect(await run("check", made.dir)).toMatchObject({ status: 0 });
  });

  it.each([
    ["blob:none", "edited", /content of src\/store\.js.*partial clone/],
    ["blob:none", "moved", /content of src\/store\.js.*partial clone/],
    ["tree:0", "edited", /partial clone/],
  ])("with %s is refused when the cited code, since %s, is absent", async (filter, branch, cause) => {
    await expectRefusal(clone(`--filter=${filter}`, `--branch=${branch}`), cause);
  });

  it.each([
    ["files that are never read", ["--filter=blob:limit=10k", "--sparse"]],
    ["nothing that changed", ["--filter=blob:none"]],
    ["the cited commit, like any shallow clone", ["--filter=blob:none", "--depth=1"]],
    ["only a working tree", ["--no-checkout"]],
  ])("works when it lacks %s", async (_, options) => {
    expect(await run("check", clone(...options).dir)).toMatchObject({ status: 0, stderr: "" });
  });

  it("follows an edited file's move although a deleted PDF is absent", async () => {
    const [whole, partial] = [[], ["--filter=blob:limit=10k"]].map((filter) => clone("--branch=moved", ...filter));
    const expected = await run("check", "--json", whole.dir);
    expect(expected.stdout).toContain("src/stock.js");
    expect(await run("check", "--json", partial.dir)).toEqual(expected);
  });
});

it("reads a wiki outside a sparse checkout from git, and does not write over it", async () => {
  const { dir, git } = clone("--sparse");
  expect((await run(...GENERATE, "--stdout", dir)).stdout.trimEnd()).toBe(git("show", "HEAD:handbook/WIKI.md"));
  expect(await run(...GENERATE, dir)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("git sparse-checkout add handbook"),
  });
  git("sparse-checkout", "add", "handbook");
  rmSync(join(dir, "handbook/WIKI.md"));
  expect((await run(...GENERATE, dir)).stdout).toContain(`Wrote ${join(dir, "handbook/WIKI.md")}`);
});

it.each([
  ["HEAD:src/store.js", undefined],
  ["HEAD:src/store.js", "garbage"],
  ["HEAD:src", undefined],
  ["HEAD:src", "garbage"],
  ["HEAD", undefined],
])("refuses a repository whose object %s is %s", async (name, content) => {
  const made = { dir: temporaryFolder() };
  cpSync(origin.dir, made.dir, { recursive: true });
  const path = join(made.dir, ".git/objects", origin.git("rev-parse", name).replace(/^../, "$&/"));
  chmodSync(path, 0o600);
  if (content) writeFileSync(path, content);
  else rmSync(path);
  await expectRefusal(made, /damaged.*git fsck/s);
});

it("says in a subfolder that the root is used, on stderr, with paths that open from there", async () => {
  const { dir } = createRepository(FILES);
  const here = join(dir, "src");
  vi.spyOn(process, "cwd").mockReturnValue(here);
  const stderr = `Using the whole repository at its root, ${dir}, not just src. The wiki's path is ../handbook/WIKI.md\n`;
  expect(await run(...GENERATE, ".")).toEqual({
    status: 0,
    stderr,
    stdout: expect.stringMatching(/^Wrote \.\.\/handbook\/WIKI\.md\n/),
  });
  expect(existsSync(join(here, "../handbook/WIKI.md"))).toBe(true);

  appendFileSync(join(dir, "handbook/WIKI.md"), "\nSee [the plan](plan.md).\n");
  expect((await run("check")).stdout).toMatch(/^Broken: \.\.\/handbook\/WIKI\.md, /);
  const checked = await run("check", "--json");
  expect(checked.stderr).toBe(stderr);
  expect(JSON.parse(checked.stdout).broken).toMatchObject([{ page: "handbook/WIKI.md" }]);
});
