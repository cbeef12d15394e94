import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { foldTree } from "../../../src/code/snapshot/tree.ts";

const fold = (paths: string[], max: number, focus = (_: string) => true) =>
  foldTree(paths.map((path) => ({ path, role: path.startsWith("test") ? "test" : "source" })) as never, max, focus);
const many = (folder: string, count: number) => Array.from({ length: count }, (_, index) => `${folder}/f${index}.ts`);

describe("foldTree", () => {
  it("folds tests and crowded folders, and still reaches the last letter", async () => {
    const tree = await fold(["README.md", ...many("assets", 600), ...many("test", 8), ...many("zone/core", 2)], 20);
    expect(tree).toEqual(["README.md", "assets/ (600 files)", "test/ (8 files)", "zone/core/f0.ts", "zone/core/f1.ts"]);
  });

  it("unfolds the focus, and leaves the rest as a frame", async () => {
    const tree = await fold([...many("a", 9), ...many("b", 9)], 12, (path) => path.startsWith("b/"));
    expect(tree).toEqual(["a/ (9 files)", ...many("b", 9)]);
  });

  it("accounts for every file within the limit", async () => {
    const path = fc
      .tuple(fc.array(fc.nat(14), { maxLength: 4 }), fc.nat(30))
      .map(([folders, name]) => [...folders, `${name}.ts`].join("/"));
    const property = fc.asyncProperty(
      fc.uniqueArray(path, { maxLength: 200, size: "max" }),
      fc.integer({ min: 10, max: 60 }),
      async (paths, max) => {
        const tree = await fold(paths, max);
        expect(tree.length).toBeLessThanOrEqual(max);
        expect(tree.reduce((sum, entry) => sum + Number(/\((\d+) files?\)$/.exec(entry)?.[1] ?? 1), 0)).toBe(
          paths.length,
        );
      },
    );
    await fc.assert(property, { seed: 1 });
  });
});
