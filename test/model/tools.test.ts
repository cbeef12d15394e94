import { beforeAll, expect, it } from "vitest";
import { repositoryTools } from "../../src/model/tools.ts";
import { createRepository } from "../support/repository.ts";

const TOKEN = ["ghp", "Zx81mQv3Lp0aYt6Rw2Nc9Kd4Hs7Jf5Bg1UeX"].join("_");
let call: (name: string, input: object) => Promise<string>;
beforeAll(async () => {
  const repository = createRepository({
    "src/app.js": `export function start() {\n  return connect("${TOKEN}");\n}\n`,
    "src/long.js": "export const filler = 'a line of ordinary length';\n".repeat(2000),
    "private/plan.js": "export const connect = 'hidden';\n",
    ".env": "connect=hidden\n",
  });
  const { tools } = repositoryTools(await repository.codebase({ exclude: ["private/**"] }));
  call = (name, input) => tools.find((tool) => tool.name === name).run(input);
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
