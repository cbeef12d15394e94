import { describe, expect, test } from "vitest";
import { Wiki } from "./harness.ts";
import { DRAFT, FILES, manifest } from "./project.ts";

const QUEUE = `export class Queue {
  private jobs = [];

  next() {
    this.tidy();
    return this.jobs.shift();
  }

  private tidy() {
    this.jobs.sort();
  }
}
`;
const HOOKS = "export function install() {\n  return 1;\n}\n";
const RETRY = "export function backOff(tries: number) {\n  return tries * 2;\n}\n";
const INDEX = 'export { parse } from "./url.ts";\nexport { request } from "./http.ts";\n';
const SPEC = 'test("splits", () => {\n  expect(parse("a/b").host).toBe("a");\n});\n';
const RUBY = "class Cache\n  def clear(key)\n    @items.delete(key)\n  end\nend\n";
const CI = "jobs:\n  lint:\n    run: biome\n  test:\n    run: vitest\n";
const RELEASE = `${CI}  sign:\n    uses: acme/sign@v1.2.0\n`;
const PYTHON = "class Pool:\n    def take(self):\n        return 1\n";

const files = {
  ...FILES,
  "src/queue.ts": QUEUE,
  "src/hooks.ts": HOOKS,
  "src/retry.ts": RETRY,
  "src/index.ts": INDEX,
  "src/cache.rb": RUBY,
  "src/pool.py": PYTHON,
  ".github/workflows/ci.yml": CI,
  ".github/workflows/release.yml": RELEASE,
  "requirements/dev.txt": "pytest\n",
  "site/page.html": "<p>Hello</p>\n",
  "lint/rules.txt": "strict\n",
  "test/url.test.ts": SPEC,
  "test/http.test.ts": SPEC,
};
const draft = `${DRAFT}
Oldest first: [\`next\`](src/queue.ts#L4) hands out the oldest job.

Waiting work sits in a [\`Queue\`](src/queue.ts#L1-L12).

Pauses double, by \`backOff\`.

Callers get [two functions](src/index.ts#L1-L2).

Hosts are checked by [one case](test/url.test.ts#L1-L3).

Servers are checked in [\`test/http.test.ts\`](test/http.test.ts).

Forgetting is done by [\`clear\`](src/cache.rb#L2-L4).

Style [is checked](.github/workflows/ci.yml#L2-L3) on each push.

Lending is done by [\`Pool\`](src/pool.py#L1-L3).

Releases are tested and signed by [\`release.yml\`](.github/workflows/release.yml).

Preview with \`cd site && serve --out=made/here.html\`, after \`tox -e lint\`.

\`\`\`bash
pip install --requirement=./requirements/dev.txt
\`\`\`

| Change | Start at |
| - | - |
| Add a hook | [\`install\`](src/hooks.ts#L1-L3) |
`;

async function changed(changes) {
  const wiki = await Wiki.written({ draft }, files);
  wiki.repository.commit(changes);
  return wiki;
}

/** The first word of each doubted block. */
async function doubtedIn(wiki) {
  const { plan } = await wiki.open({ kind: "update" });
  return [...new Set(plan.items.flatMap(({ finding }) => finding?.block?.text.match(/\w+/)[0] ?? []))];
}

describe("a block is doubted", () => {
  test.each([
    ["by the body of a cited signature", { "src/queue.ts": QUEUE.replace("shift", "pop") }, ["Oldest", "Waiting"]],
    ["by a definition that it only names", { "src/retry.ts": RETRY.replace("* 2", "* 3") }, ["Pauses"]],
    ["by a cited test", { "test/url.test.ts": SPEC.replace('toBe("a")', 'toBe("b")') }, ["Hosts"]],
    ["by the rewriting of a linked file", { "test/http.test.ts": "it.todo(`later`);\n" }, ["Servers"]],
    ["by exports after the cited ones", { "src/index.ts": `${INDEX}export * from "./store.ts";\n` }, ["Callers"]],
    ["by another description", { "README.md": "# fetcher\n\nA scheduler for nightly backup jobs.\n" }, ["Fetches"]],
    ["by any step of a linked workflow", { ".github/workflows/release.yml": CI }, ["Releases"]],
    ["by the loss of a file that a command is given", { "requirements/dev.txt": null }, ["bash"]],
    ["by the loss of the folder that a command enters", { "site/page.html": null }, ["Preview"]],
    ["by the loss of the place to start", { "src/hooks.ts": "export const none = [];\n" }, ["Add"]],
  ])("%s", async (_, changes, blocks) => {
    expect(await doubtedIn(await changed(changes))).toEqual(blocks);
  });
});

test("needless doubts are not raised", async () => {
  const wiki = await changed({
    "src/hooks.ts": HOOKS.replace("()", "(early: boolean)").replace("1", "2"),
    "src/queue.ts": QUEUE.replace("sort()", "reverse()").replace("= [];", "= [];\n  private seen = 0;"),
    "src/pool.py": `${PYTHON}\n    def _grow(self):\n        pass\n`,
    ".github/workflows/ci.yml": CI.replace("vitest", "jest"),
    ".github/workflows/release.yml": `# Releases.\n${RELEASE.replace("1.2.0", "2.0.0")}`,
    "requirements/dev.txt": "pytest\nmypy\n",
    "lint/rules.txt": null,
    "src/retry.ts": `// Waits.\n${RETRY}`,
    "test/http.test.ts": `${SPEC}test("more", () => {});\n`,
    "README.md": "# fetcher\n\n[![CI](ci.svg)](ci)\n\nFetches addresses, and keeps all the answers.\n",
    "package.json": manifest({ version: "1.5.0" }),
  });
  expect(await wiki.reasons()).toEqual([]);
});

test("a command is told what its file is called now", async () => {
  const wiki = await changed({ "requirements/dev.txt": null, "requirements/test.txt": "pytest\n" });
  expect(await wiki.reasons()).toEqual([
    "requirements/dev.txt, which a command here uses, was renamed to requirements/test.txt",
  ]);
});

test("what the page does not name is news when it comes, as one thing, and not when its signature changes", async () => {
  const wiki = await Wiki.written({}, { ...FILES, "src/url.ts": FILES["src/url.ts"] + RETRY });
  wiki.repository.commit({ "src/url.ts": FILES["src/url.ts"] + RETRY.replace("number", "bigint") + QUEUE });
  expect(await wiki.reasons()).toEqual(["`Queue` was added to src/url.ts"]);
});

test("a large class speaks for its head, fields and constructor, and for the methods that a block names", async () => {
  const methods = Array.from({ length: 30 }, (_, at) => `  step${at}() {\n    return ${at};\n  }\n`).join("");
  const engine = `export class Engine {\n  limit = 1;\n  constructor() {\n    boot();\n  }\n${methods}}\n`;
  const blocks = [
    "Named: `Engine` does the work.",
    "Headed: [`Engine`](src/engine.ts#L1) does it.",
    "Detailed: `Engine` ends with step29.",
    "Whole: see [`Engine`](src/engine.ts#L1-L96).",
  ];
  const all = ["Detailed", "Headed", "Named", "Whole"];
  const wiki = await Wiki.written({ draft: [DRAFT, ...blocks].join("\n\n") }, { ...FILES, "src/engine.ts": engine });
  for (const [old, now, expected] of [
    ["return 7", "return 0", ["Whole"]],
    ["return 29", "return 0", ["Detailed", "Whole"]],
    ["limit = 1", "limit = 2", all],
    ["boot", "halt", all],
    ["Engine", "Engine extends Base", all],
  ]) {
    wiki.repository.commit({ "src/engine.ts": engine.replace(old, now) });
    expect((await doubtedIn(wiki)).sort()).toEqual(expected);
  }
});

test("the model sees each line once, and only the start of a long comment that did not change", async () => {
  const comment = Array.from({ length: 9 }, (_, at) => `  // Remark ${at}.\n`).join("");
  const retry = RETRY.replace("  return", `${comment}  return`);
  const wiki = await Wiki.written({ draft }, { ...files, "src/retry.ts": retry });
  wiki.repository.commit({ "src/retry.ts": retry.replace("* 2", "* 3") });
  await wiki.update("still true");
  expect(wiki.requests[0].prompt).toContain(
    "@@ replaced by line 11:\n-  return tries * 2;\n11|  return tries * 3;\n12|}\n</file>",
  );
  expect(wiki.requests[0].prompt).toContain("5|  // Remark 3.\n…\n8|");
});

test("reasons are true of an emptied body and of an alias", async () => {
  const wiki = await changed({
    "src/cache.rb": RUBY.replace("    @items.delete(key)\n", ""),
    "src/url.ts": `${FILES["src/url.ts"].split("\n\n")[0]}\nexport { join as format } from "node:path";\n`,
  });
  const reasons = await wiki.reasons();
  expect(reasons).toContain("The code cited for `clear` changed in src/cache.rb");
  expect(reasons).toContain("`format` is still named, but no longer defined, in src/url.ts");
  expect(reasons.join()).not.toMatch(/signature|was removed/);
});

test("the model is asked whether the project's news belongs on the page", async () => {
  const names = [..."abcdefghijk"];
  const wiki = await changed({
    "package.json": manifest({
      version: "2.0.0",
      engines: { node: ">=22" },
      bin: { fetch: "cli.js" },
      exports: { "./testing": "./testing.js" },
    }),
    "cmd/sync/main.go": "package main\n",
    ...Object.fromEntries(names.map((name) => [`src/${name}.ts`, `export function ${name}() {}\n`])),
  });
  await wiki.update("still true");
  for (const news of [
    "package.json ships a new executable, `fetch`",
    "package.json exports a new public module, `./testing`",
    "package.json went to major version 2",
    "package.json now needs node 22.0 or later",
    "cmd/sync/main.go is a new executable",
    ...names.map((name) => `src/${name}.ts is a new module`),
  ]) {
    expect(wiki.requests[0].prompt).toContain(news);
  }
});

test("a section whose files have churned is read again in full, once", async () => {
  const helpers = (from, to) =>
    Array.from({ length: to - from }, (_, at) => `function h${from + at}() { return ${from + at}; }\n`).join("");
  const record = { kind: "update", recordsVerdicts: true };
  const wiki = await Wiki.written();
  // A verdict on the way moves the section's commit, but the churn still adds up.
  const http = FILES["src/http.ts"].replace("= 0", "= 1");
  wiki.repository.commit({ "src/http.ts": http + helpers(0, 120) });
  await wiki.refresh(record, "still true");
  expect(wiki.requests[0].prompt).not.toContain("It gives up");

  wiki.repository.commit({ "src/http.ts": http + helpers(0, 240) });
  await wiki.refresh(record, "still true");
  expect(wiki.requests[0].prompt).toContain("It gives up");
  expect(wiki.requests[0].prompt).not.toContain("Nothing survives");
  expect(wiki.drafts).toEqual([]);
  wiki.cache = new Wiki().cache;
  expect(await wiki.reasons()).toEqual([]);
});
