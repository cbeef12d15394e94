import fc from "fast-check";
import { describe, expect, it } from "vitest";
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

  it("folds a tangled monorepo to twelve packages and few arrows", async () => {
    const chart = await draw(graphOf(tangle));
    expect(chart.groups.map(({ title }) => title)).toEqual(["packages/"]);
    expect(chart.nodes).toHaveLength(12);
    expect(chart.nodes.every((node) => /^p\d+\/$/.test(node))).toBe(true);
    expect(chart.arrows.length).toBeLessThanOrEqual(18);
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
