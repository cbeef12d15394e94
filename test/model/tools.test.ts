import { beforeAll, expect, it } from "vitest";
import type { Codebase } from "../../src/code/codebase.ts";
import { readingTools } from "../../src/model/tools/index.ts";
import { Reader } from "../../src/model/tools/reader.ts";
import { createRepository } from "../support/repository.ts";

const TOKEN = ["ghp", "Zx81mQv3Lp0aYt6Rw2Nc9Kd4Hs7Jf5Bg1UeX"].join("_");
let codebase: Codebase;
let other: Codebase;
function open(on = codebase) {
  const reader = new Reader(on);
  const tools = readingTools(reader);
  return { reader, call: (name, input, room = 80_000) => tools.find((tool) => tool.name === name).run(input, room) };
}
const call = (name, input) => open().call(name, input);
beforeAll(async () => {
  const repository = createRepository({
    "src/app.js": `export function start() {\n  return connect("${TOKEN}");\n}\n`,
    "src/long.js": "export const filler = 'a line of ordinary length';\n".repeat(2000),
    "private/plan.js": "export const connect = 'hidden';\n",
    ".env": "connect=hidden\n",
  });
  codebase = await repository.codebase({ exclude: ["private/**"] });
  other = await createRepository({
    "src/io/reader.ts": "export class Reader {\n  close() {\n    return 1;\n  }\n}\n",
    "src/io/writer.ts": "export class Writer {\n  close() {\n    return 2;\n  }\n}\n",
    "src/main.ts": "export function shutDown(writer) {\n  writer.close();\n  closeAll();\n}\n",
    "db/001.sql": "CREATE TABLE users (id int);\n",
    "db/main.ts": `export const padding = "${"a".repeat(60)}!";\n`,
    "README.md": "Call close when you are done.\n",
  }).codebase();
});

it("search, read, outline and list the commit", async () => {
  expect(await call("search", { query: "FUNCTION start" })).toBe("src/app.js:1: export function start() {");
  expect(await call("read_file", { path: "./src/app.js", start: 3 })).toContain("Lines 3 to 3 of 3.");
  expect(await call("outline", { path: "src/app.js" })).toMatch(/^1-3 .*start/);
  expect(await call("list_files", { folder: "src/" })).toBe("src/app.js\nsrc/long.js");
});

it("show nothing that the snapshot would not", async () => {
  const reads = [".env", "private/plan.js", "../src/app.js"].map((path) => call("read_file", { path }));
  expect(await Promise.all(reads)).toEqual(Array(3).fill(expect.stringContaining("may not be read")));
  expect(await call("list_files", {})).toBe("src/");
  expect(await call("list_files", { glob: "plan.*" })).toBe("No file matches.");
  expect(await call("read_file", { path: "plan.js" })).toContain("may not be read");
  expect(await call("read_definition", { name: "connect" })).toContain("No definition");
  expect(await call("read_definition", { name: "start" })).toContain("[REDACTED]");
  expect(await call("find_callers", { name: "connect" })).not.toMatch(/hidden|ghp_/);
  expect(await call("search", { query: "ghp_\\w+|hidden", regex: true })).toBe("No line holds that text.");
  expect(await call("search", { query: "connect" })).toMatch(/^src\/app\.js:2: [^\n]*$/);
  expect(await call("search", { query: TOKEN.slice(0, 12) })).toBe("No line holds that text.");
  expect(await call("read_file", { path: "src/app.js" })).not.toContain(TOKEN);
});

it("bound a read, and answer a mistake in words", async () => {
  const long = await call("read_file", { path: "src/long.js" });
  expect(long.length).toBeLessThan(17 * 1024);
  expect(long).toMatch(/Lines 1 to \d+ of 2000\.$/);
  expect(await call("read_file", { path: "src/app.js", start: 9 })).toBe("That range is empty: the file has 3 lines.");
  expect(await call("read_file", { file: 1 })).toContain("path");
});

it("read a definition by its name, and list its callers", async () => {
  const { call, reader } = open(other);
  expect(await call("read_definition", { name: "Writer.close" })).toBe(
    '<file path="src/io/writer.ts">\n2|  close() {\n3|    return 2;\n4|  }\n</file>\nLines 2 to 4 of 5.',
  );
  expect(await call("find_callers", { name: "Writer.close" })).toBe(
    "src/main.ts:2: writer.close();  [in shutDown:1-4]",
  );
  expect(Object.fromEntries(reader.shown)).toEqual({
    "src/io/writer.ts": [{ start: 2, end: 4 }],
    "src/main.ts": [{ start: 2, end: 2 }],
  });
});

it("search by pattern and by glob, and take the end of a path", async () => {
  const { call } = open(other);
  expect(await call("search", { query: "create +table \\w+", regex: true })).toMatch(/^db\/001.sql:1: /);
  expect(await call("search", { query: "close()", glob: "*er.ts", under: "src" })).toMatch(
    /^src\/io\/reader.*\nsrc\/io\/writer.*$/,
  );
  expect(await call("list_files", { glob: "main.*" })).toBe("db/main.ts\nsrc/main.ts");
  expect(await call("read_file", { path: "writer.ts" })).toContain('path="src/io/writer.ts"');
  expect(await call("read_file", { path: "main.ts" })).toContain("Several files");
  expect(await call("search", { query: "(", regex: true })).toMatch(/too small/i);
  expect(await call("search", { query: "a(", regex: true })).toContain("Invalid regular expression");
  expect(await call("list_files", { glob: "*a*b*c*d*e*f" })).toContain("too many wildcards");
});

it("stop a runaway pattern, and take no second one", async () => {
  const { call } = open(other);
  expect(await call("search", { query: "(a+)+b", regex: true })).toContain("took too long");
  expect(await call("search", { query: "users?", regex: true })).toContain("switched off");
  expect(await call("search", { query: "users" })).toContain("db/001.sql:1");
});

it("count as shown only the lines that fitted", async () => {
  const { call, reader } = open();
  const text = await call("read_file", { path: "src/long.js", start: 100 }, 1000);
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(1000);
  const numbers = text.match(/^\d+(?=\|)/gm).map(Number);
  expect(reader.shown.get("src/long.js")).toEqual([{ start: 100, end: numbers.at(-1) }]);
});
