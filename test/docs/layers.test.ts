import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, it } from "vitest";

/** The folders as the manual lists them, outermost first. */
const LAYERS = [...readFileSync("docs/how-it-works.md", "utf8").matchAll(/^\| `(\w+)\/` +\|/gm)].map((row) => row[1]);
const PURE = ["wiki", "snapshot", "config"];
const OUTSIDE_WORLD = /^(probot|pg|pg-boss|@octokit\/.*|@anthropic-ai\/.*|node:(fs.*|https?|net|child_process))$/;
const VALUE_IMPORT = /^(?:import|export) (?!type )[^;]*? from "(.+)";|\bimport\("(.+?)"\)/gm;

const imports = LAYERS.flatMap((layer) =>
  readdirSync(`src/${layer}`, { recursive: true })
    .filter((name) => name.endsWith(".ts"))
    .flatMap((name) => {
      const file = `src/${layer}/${name}`;
      return [...readFileSync(file, "utf8").matchAll(VALUE_IMPORT)].map(([, fixed, lazy]) => ({
        layer,
        file,
        target: fixed ?? lazy,
      }));
    }),
);

it("lists every folder of src in the manual", () => {
  const folders = readdirSync("src", { withFileTypes: true }).filter((entry) => entry.isDirectory());
  expect(LAYERS.toSorted()).toEqual(folders.map(({ name }) => name).sort());
});

it("imports only from folders further down", () => {
  const upwards = imports.filter(({ layer, file, target }) => {
    const index = target.startsWith(".") ? LAYERS.indexOf(join(dirname(file), target).split("/")[1]) : -1;
    return index !== -1 && index < LAYERS.indexOf(layer);
  });
  expect(upwards).toEqual([]);
});

it("keeps I/O out of the pure folders", () => {
  expect(imports.filter(({ layer, target }) => PURE.includes(layer) && OUTSIDE_WORLD.test(target))).toEqual([]);
});
