import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readLabel } from "../../../src/wiki/diagram/mermaid.ts";
import { moduleDiagram } from "../../../src/wiki/diagram/modules.ts";
import { createRepository } from "../../support/repository.ts";
import { hostileLabel } from "./labels.ts";
import { readFlowchart, unfence } from "./mermaid.ts";

/** Only what the diagram reads of a codebase, for graphs too many or too odd to commit. */
function graphOf(imports: Record<string, string[]>, sizes: Record<string, number> = {}) {
  const files = Object.keys(imports).map((path) => [path, { path, role: "source", size: sizes[path] ?? 1500 }]);
  return { files: new Map(files), imports: async () => new Map(Object.entries(imports)) };
}

const draw = async (codebase, options?) => readFlowchart(unfence(await moduleDiagram(codebase, options)));

describe("the module diagram", () => {
  it("draws a flat package file by file, without its tests", async () => {
    const repository = createRepository({
      "src/cli.ts": 'import { serve } from "./server.ts";\nserve();\n',
      "src/server.ts": 'import { load } from "./store.ts";\nexport const serve = () => load();\n',
      "src/store.ts": "export const load = () => 1;\n",
      "test/store.test.ts": 'import { load } from "../src/store.ts";\nload();\n',
    });
    expect((await draw(await repository.codebase())).arrows).toEqual([
      ["src/cli.ts", "src/server.ts"],
      ["src/server.ts", "src/store.ts"],
    ]);
  });

  const packages = Array.from({ length: 30 }, (_, index) => `packages/p${index}/src/index.ts`);
  const tangle = Object.fromEntries(packages.map((path) => [path, packages.filter((other) => other !== path)]));

  it("folds a tangled monorepo to as many packages as can be drawn with all their arrows", async () => {
    const chart = await draw(graphOf(tangle));
    expect(chart.groups.map(({ title }) => title)).toEqual(["packages/"]);
    expect(chart.nodes).toHaveLength(7);
    expect(chart.nodes.every((node) => /^p\d+\/$/.test(node))).toBe(true);
    expect(chart.arrows).toHaveLength(21);
  });

  it("keeps the module that the others revolve around", async () => {
    const users = Object.fromEntries(
      packages.map((path, index) => [path, [...packages.slice(index + 1, index + 4), "packages/zone/index.ts"]]),
    );
    expect((await draw(graphOf({ ...users, "packages/zone/index.ts": [] }))).nodes).toContain("zone/");
  });

  it("draws a folder of adapters as one box", async () => {
    const adapters = packages.map((_, index) => [`adapters/a${index}/index.ts`, ["core/run.ts"]]);
    const chart = await draw(graphOf({ ...Object.fromEntries(adapters), "core/run.ts": [] }));
    expect(chart.arrows).toEqual([["adapters/", "core/"]]);
  });

  it("has an arrow between two drawn modules exactly when one imports the other", async () => {
    const file = fc.record({
      folders: fc.array(fc.constantFrom("a", "b", "c", "d", "e", "static"), { maxLength: 3 }),
      name: fc.constantFrom("x.js", "y.js", "z.js", "main.go"),
      size: fc.integer({ min: 1, max: 50_000 }),
      imports: fc.array(fc.nat(), { maxLength: 6 }),
      isInFocus: fc.nat(4).map(Boolean),
    });
    const holds = (name, path) =>
      name.endsWith("/") ? path.startsWith(name) : name === path.replace(/main\.go$/, "*.go");
    await fc.assert(
      fc.asyncProperty(fc.array(file, { minLength: 2, maxLength: 60, size: "max" }), async (files) => {
        const paths = files.map(({ folders, name }) => [...folders, name].join("/"));
        const byPath = (value) => Object.fromEntries(files.map((each, index) => [paths[index], value(each)]));
        const imports = byPath((each) => each.imports.map((pick) => paths[pick % paths.length]));
        const inFocus = byPath(({ isInFocus }) => isInFocus);
        const fence = await moduleDiagram(
          graphOf(
            imports,
            byPath(({ size }) => size),
          ),
          { focus: (path) => inFocus[path] },
        );
        fc.pre(fence !== undefined);

        const folder = /subgraph folder\["(.*)"\]/.exec(fence)?.[1] ?? "";
        const boxes = [...fence.matchAll(/^ +(\w+)\["(.*)"\]/gm)].map(([, id, label]) => ({
          id,
          files: paths.filter((path) => holds(folder + readLabel(label).replace("root package", "*.go"), path)),
        }));
        const drawn = [...fence.matchAll(/(\w+) (<?)--> (\w+)/g)];
        const shown = drawn.flatMap(([, from, back, to]) => [`${from} ${to}`, ...(back ? [`${to} ${from}`] : [])]);
        const real = boxes.flatMap((from) =>
          boxes
            .filter(
              (to) => to !== from && from.files.some((path) => imports[path].some((each) => to.files.includes(each))),
            )
            .map((to) => `${from.id} ${to.id}`),
        );
        expect(shown.sort()).toEqual(real.sort());
        expect(drawn.length).toBeLessThanOrEqual(21);
      }),
      { seed: 12, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) },
    );
  });

  it("stays the same when a file grows a little or a module gains a file", async () => {
    const changed = graphOf(
      { ...tangle, "packages/p29/src/extra.ts": [] },
      { [packages[20]]: 1700, "packages/p29/src/extra.ts": 200 },
    );
    expect(await moduleDiagram(changed)).toBe(await moduleDiagram(graphOf(tangle)));
  });

  it("keeps a Go package whole, since its files do not import each other", async () => {
    const chart = await draw(
      graphOf({ "app.go": ["render/json.go"], "tree.go": [], "render/json.go": [], "render/xml.go": [] }),
    );
    expect(chart.arrows).toEqual([["root package", "render/"]]);
  });

  it("looks only at the files in focus", async () => {
    const codebase = graphOf({ "a/one.py": ["a/two.py", "b/three.py"], "a/two.py": [], "b/three.py": [] });
    expect((await draw(codebase, { focus: (path) => path.startsWith("a/") })).nodes).toEqual(["a/one.py", "a/two.py"]);
  });

  it("is left out when nothing imports anything", async () => {
    expect(await moduleDiagram(graphOf({ "a.sh": [], "b.sh": [] }))).toBeUndefined();
  });

  it("parses in Mermaid for any paths, and every arrow is a real import", async () => {
    const segment = hostileLabel.map((label) => label.replace(/[/\s\p{C}]/gu, "-"));
    const path = fc.array(segment, { minLength: 1, maxLength: 3 }).map((parts) => `${parts.join("/")}.ts`);
    await fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(path, { minLength: 2, maxLength: 20 }),
        fc.infiniteStream(fc.nat()),
        async (paths, picks) => {
          const imports = Object.fromEntries(
            paths.map((each, index) => [
              each,
              [paths[(index + 1 + (picks.next().value % (paths.length - 1))) % paths.length]],
            ]),
          );
          const fence = await moduleDiagram(graphOf(imports));
          fc.pre(fence !== undefined);
          const { arrows, groups, ids } = await readFlowchart(unfence(fence));
          const folder = groups[0]?.title ?? "";
          expect(ids).not.toContain(groups[0]?.id);
          expect(arrows.length).toBeGreaterThan(0);
          for (const [from, to] of arrows) {
            const imported = paths.filter((each) => each.startsWith(folder + from)).flatMap((each) => imports[each]);
            expect(imported.some((each) => each.startsWith(folder + to))).toBe(true);
          }
        },
      ),
      { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 80) },
    );
  });
});
