import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";

/** The folders as the manual lists them, outermost first. */
const LAYERS = [...readFileSync("docs/how-it-works.md", "utf8").matchAll(/^\| `(\w+)\/` +\|/gm)].map((row) => row[1]);
const PURE = /^src\/(wiki|config|code\/(snapshot|parse|imports|classify|secrets))\//;
const OUTSIDE_WORLD = /^(probot|pg|pg-boss|@octokit\/.*|@anthropic-ai\/.*|node:(fs.*|https?|net|child_process))$/;
/** Type-only imports count too. */
const IMPORT = /^(?:import|export) [^;]*? from "(.+)";|\bimport\("(.+?)"\)/gm;
const EXPORT = /^export (?:abstract |async )?(?:type|interface|enum|class|function\*?|const|let) (\w+)/gm;

const sources = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => ({ file: `src/${name}`, text: readFileSync(`src/${name}`, "utf8") }));

const imports = sources.flatMap(({ file, text }) =>
  [...text.matchAll(IMPORT)].map(([, fixed, lazy]) => ({ file, target: fixed ?? lazy })),
);

/** The two entry points are above every folder, and the other files directly in src/ are below them all. */
function depthOf(file) {
  const [, name] = file.split("/");
  if (name === "index.ts" || name === "cli.ts") return -1;
  return name.endsWith(".ts") ? LAYERS.length : LAYERS.indexOf(name);
}

it("lists every folder of src in the manual", () => {
  const folders = readdirSync("src", { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(LAYERS.toSorted()).toEqual(folders.map(({ name }) => name).sort());
});

it("imports only from folders further down", () => {
  const upwards = imports.filter(({ file, target }) => {
    const path = join(dirname(file), target);
    return target.startsWith(".") && path.startsWith("src/") && depthOf(path) < depthOf(file);
  });
  expect(upwards).toEqual([]);
});

it("keeps I/O out of the pure folders", () => {
  expect(imports.filter(({ file, target }) => PURE.test(file) && OUTSIDE_WORLD.test(target))).toEqual([]);
});

it("declares each exported name in one file only", () => {
  const filesByName = new Map();
  for (const { file, text } of sources) {
    for (const [, name] of text.matchAll(EXPORT)) filesByName.set(name, new Set(filesByName.get(name)).add(file));
  }
  expect([...filesByName].filter(([, files]) => files.size > 1)).toEqual([]);
});
