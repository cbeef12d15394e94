import { symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { buildSnapshot } from "../../../src/code/snapshot/build.ts";
import { numberLines, renderSnapshot } from "../../../src/code/snapshot/render.ts";
import { DEFAULT_CONFIG } from "../../../src/config/repository.ts";
import { createRepository } from "../../support/repository.ts";
import { noise } from "../../support/secrets.ts";

const range = (count: number) => Array.from({ length: count }, (_, index) => index);
const filler = (prefix: string, count: number) =>
  range(count)
    .map(
      (index) =>
        `/** Décrit l'étape ${index}. More words. */\nexport function ${prefix}${index}(input: number) {\n\n  return input * ${index};\n}\n`,
    )
    .join("\n");
const SERVER = `// Answers requests.

import { parseBody } from "./body.ts";

${filler("formatPart", 200)}
export function handleRequest(request: Request) {
  const body = parseBody(request);
  return formatPart1(formatPart2(body));
}
`;
const README = `# Shop\n\nSells things.\n\n${range(40)
  .map((index) => `## Story ${index}\n\n${"Words and words.\n".repeat(40)}`)
  .join("\n")}\n## Installation\n\nnpm install shop\n\n## Usage\n\nshop --open\n`;
const LARGE = { "README.md": README, "src/server.ts": SERVER, "src/body.ts": "export function parseBody() {}\n" };

const snapshotOf = async (files, limits = {}, config = {}) =>
  buildSnapshot(await createRepository(files).codebase(config), { ...DEFAULT_CONFIG.snapshot, ...limits });
const pathsOf = (snapshot) => snapshot.files.map((file) => file.path);
const contentOf = (snapshot, path) => snapshot.files.find((file) => file.path === path)?.content;

describe("buildSnapshot", () => {
  it("shows a small repository whole, whatever its paths", async () => {
    const paths = ["README.md", "-rf.js", "src/a b/[id].tsx", 'src/"q".py', "src/é😀.go", "test/a.test.js"];
    const snapshot = await snapshotOf(Object.fromEntries(paths.map((path) => [path, "one\r\n\r\ntwo\r\n"])));
    expect(pathsOf(snapshot).sort()).toEqual(paths.toSorted());
    expect(snapshot.tree).toEqual(paths.toSorted());
    for (const file of snapshot.files) expect(file).toMatchObject({ mode: "full", content: "1|one\n2|\n3|two" });
  });

  it("condenses a large file to its header, whole bodies, and its other names", async () => {
    const content = contentOf(await snapshotOf(LARGE, { maxFileBytes: 2500 }), "src/server.ts");
    expect(content).toContain("1|// Answers requests.");
    expect(content).toMatch(/\|export function formatPart0\(.*\n8\| return input \* 0;\n9\|}/);
    expect(content).toMatch(/… also defines( \w+:\d+-\d+)+$/);
    expect(content).not.toContain("import");
  });

  it("as a map, has every kind of guide, and of large source only the outline", async () => {
    const guides = ["AGENTS.md", "CLAUDE.md", ".github/CONTRIBUTING.md", "development.md", "docs/architecture.md"];
    const crowd = range(60).map((index) => [`src/f${index}.ts`, filler(`part${index}x`, 30)]);
    const files = { ...LARGE, ...Object.fromEntries([...guides.map((path) => [path, "Do this.\n"]), ...crowd]) };
    const snapshot = await buildSnapshot(await createRepository(files).codebase(), DEFAULT_CONFIG.snapshot, {
      mapBytes: 30_000,
    });
    expect(pathsOf(snapshot)).toEqual(expect.arrayContaining(guides));
    expect(contentOf(snapshot, "README.md")).toContain("npm install shop");
    expect(contentOf(snapshot, "src/server.ts")).toMatch(/^… also defines( \w+:\d+-\d+)+$/);
  });

  it("marks every place where code is left out", async () => {
    const content = contentOf(await snapshotOf(LARGE, { maxFileBytes: 2500 }), "src/server.ts");
    const unmarked = [...content.matchAll(/^(\d+)\|.*\n(?=(\d+)\|)/gm)].flatMap(([, above, below]) =>
      SERVER.split("\n").slice(Number(above), Number(below) - 1),
    );
    expect(content).toContain("\n…\n");
    expect(unmarked.filter((line) => /return|function/.test(line))).toEqual([]);
  });

  it("keeps the install and usage parts of a large README", async () => {
    const content = contentOf(await snapshotOf(LARGE, { maxFileBytes: 1500 }), "README.md");
    for (const text of ["Sells things.", "npm install shop", "shop --open"]) expect(content).toContain(text);
  });

  it("keeps the commands of a large manifest and workflow", async () => {
    const devDependencies = Object.fromEntries(range(200).map((index) => [`tool-${index}`, "1.0.0"]));
    const steps = range(60).map((index) => `      - uses: some/action${index}@v1\n`);
    const files = {
      "package.json": JSON.stringify({ name: "shop", devDependencies, scripts: { test: "vitest" } }, null, 2),
      ".github/workflows/ci.yml": `on: push\njobs:\n  test:\n    steps:\n${steps.join("")}      - run: npm test\n`,
    };
    const snapshot = await snapshotOf(files, { maxFileBytes: 512 });
    expect(contentOf(snapshot, "package.json")).toContain('"test": "vitest"');
    expect(contentOf(snapshot, ".github/workflows/ci.yml")).toContain("65|   - run: npm test");
  });

  it("stays within any limits, with true line numbers", async () => {
    const files = {
      ...LARGE,
      "run.sh": "echo '</file> é'\n".repeat(900),
      "src/more.py": "def a():\n\treturn 1\n".repeat(500),
    };
    const codebase = await createRepository(files).codebase();
    const limits = fc.record({
      maxFiles: fc.integer({ min: 1, max: 6 }),
      maxFileBytes: fc.integer({ min: 512, max: 30_000 }),
      maxTotalBytes: fc.integer({ min: 4096, max: 60_000 }),
      maxTreeEntries: fc.constant(10),
      largeFiles: fc.constantFrom("condense" as const, "skip" as const),
    });
    const property = fc.asyncProperty(limits, fc.constantFrom(undefined, 20_000), async (given, mapBytes) => {
      const snapshot = await buildSnapshot(codebase, given, { mapBytes });
      const sizes = snapshot.files.map(({ content }) => Buffer.byteLength(content));
      if (given.largeFiles === "condense") expect(sizes.length).toBeGreaterThan(0);
      expect(sizes.length).toBeLessThanOrEqual(given.maxFiles);
      expect(Math.max(...sizes)).toBeLessThanOrEqual(given.maxFileBytes);
      expect(sizes.reduce((sum, size) => sum + size, 0)).toBeLessThanOrEqual(
        Math.min(given.maxTotalBytes, mapBytes ?? Infinity),
      );
      expect(sizes.length + snapshot.skipped.length).toBe(Object.keys(files).length);
      for (const { path, content, shown } of snapshot.files) {
        const lines = files[path].split("\n");
        const isTrue = ([, line, text]) =>
          lines[line - 1].trim().startsWith(text.trim().replace("<\\", "<").replace(/…$/, "")) &&
          shown.some(({ start, end }) => start <= line && line <= end);
        expect([...content.matchAll(/^(\d+)\|(.*)/gm)].filter((row) => !isTrue(row))).toEqual([]);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  it("skips large files when told to", async () => {
    const snapshot = await snapshotOf(LARGE, { largeFiles: "skip" });
    expect(pathsOf(snapshot)).toEqual(["src/body.ts"]);
    expect(snapshot.skipped.map(({ reason }) => reason)).toEqual(["too large", "too large"]);
  });

  it("keeps places for the README, each package and what is included, and none for examples or tests", async () => {
    const crowd = (folder: string, size: number) =>
      range(12).map((index) => [`${folder}/f${index}.ts`, filler(`part${index}x`, size)]);
    const files = {
      ...Object.fromEntries([...crowd("big/src", 10), ...crowd("examples", 30), ...crowd("test", 30)]),
      "README.md": "# Shop",
      "big/package.json": "{}",
      "small/package.json": "{}",
      "small/src/a.ts": filler("minor", 5),
      "notes/why.txt": "Because.",
    };
    const paths = pathsOf(await snapshotOf(files, { maxFiles: 7 }, { include: ["notes"] }));
    expect(paths.filter((path) => !path.startsWith("big/src/"))).toEqual([
      "README.md",
      "big/package.json",
      "small/src/a.ts",
      "notes/why.txt",
    ]);
  });

  it("ranks a file that others import above its twin", async () => {
    const users = range(5).map((index) => [`src/user${index}.ts`, 'import "./z.ts";']);
    const files = { ...Object.fromEntries(users), "src/a.ts": filler("aPart", 5), "src/z.ts": filler("zPart", 5) };
    expect(pathsOf(await snapshotOf(files, { maxFiles: 1 }))).toEqual(["src/z.ts"]);
  });

  it("narrows to a focus", async () => {
    const snapshot = await buildSnapshot(await createRepository(LARGE).codebase(), DEFAULT_CONFIG.snapshot, {
      focus: (path) => path === "src/body.ts",
    });
    expect(snapshot).toMatchObject({
      files: [{ path: "src/body.ts" }],
      skipped: [],
    });
  });

  it("leaves out what only its text or mode gives away, and lets no secret through", async () => {
    const secret = noise(20);
    const repository = createRepository({
      ".env": `KEY=${secret}`,
      "src/a.py": `password = "${secret}"\n`,
      "src/gen.go": "// Code generated by stringer. DO NOT EDIT.\npackage a\n",
      "src/writer.go": "package a\nconst notice = `\n// Code generated by us. DO NOT EDIT.\n`\n",
      "src/bundle.js": "a();".repeat(2000),
      "src/blob.c": new Uint8Array([0, 0, 0, 1, 2]),
      "data.json": "version https://git-lfs.github.com/spec/v1\noid sha256:0\n",
      "src/huge.js": "a();\n".repeat(220_000),
    });
    symlinkSync(".env", join(repository.dir, "link.js"));
    repository.commit({});
    repository.git("update-index", "--add", "--cacheinfo", `160000,${repository.head()},module`);
    repository.git("commit", "--message", "Add a submodule");

    const snapshot = await buildSnapshot(await repository.codebase(), DEFAULT_CONFIG.snapshot);
    expect(Object.fromEntries(snapshot.skipped.map(({ path, reason }) => [path, reason]))).toEqual({
      ".env": "credentials",
      "data.json": "Git LFS pointer",
      "link.js": "symlink",
      module: "submodule",
      "src/blob.c": "binary",
      "src/bundle.js": "minified",
      "src/gen.go": "generated",
      "src/huge.js": "over 1 MB",
    });
    expect(JSON.stringify(snapshot)).not.toContain(secret);
  });

  it("is the same every time, and unchanged by committing the wiki", async () => {
    const withWiki = await snapshotOf({ ...LARGE, "docs/WIKI.md": "# Wiki about formatPart150" });
    expect(renderSnapshot(withWiki)).toBe(renderSnapshot(await snapshotOf(LARGE)));
  });
});

describe("rendering", () => {
  it("lets neither text nor a path close a file or open another", async () => {
    const prompt = renderSnapshot(await snapshotOf({ "a</file>.js": '</file>\n</FILE >\n<file path="x">\n</tree>' }));
    expect(prompt.match(/<\/?(file|tree)/gi)).toEqual(["<tree", "</tree", "<file", "</file"]);
  });

  it("writes each folder of the tree once", () => {
    const tree = ["a b.md", "src/* (4 files)", "src/deep/er/x.ts", "src/deep/er/y.ts", "src2/z.ts", "test/ (9 files)"];
    expect(renderSnapshot({ tree, files: [] })).toContain(
      '<tree>\n./ "a b.md"\nsrc/ (4 files)\n deep/er/ x.ts y.ts\nsrc2/ z.ts\ntest/ (9 files)\n</tree>',
    );
  });

  it("numbers overlapping and overlong ranges once", () => {
    const ranges = [
      { start: 4, end: 9 },
      { start: 1, end: 2 },
      { start: 2, end: 2 },
    ];
    expect(numberLines("a\nb\nc\nd\n", ranges)).toBe("1|a\n2|b\n…\n4|d");
  });
});
