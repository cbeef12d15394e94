import { expect, it } from "vitest";
import { moduleDiagram } from "../../../src/wiki/diagram/modules.ts";
import { diagramReason } from "../../../src/wiki/plan/stale/diagram.ts";

function graphOf(imports: Record<string, string[]>) {
  const files = Object.keys(imports).map((path) => [path, { path, role: "source", size: 1500 }]);
  return { files: new Map(files), imports: async () => new Map(Object.entries(imports)) };
}

async function reason(base, head, before?) {
  const drawn = { before: before ?? (await moduleDiagram(graphOf(base))), after: await moduleDiagram(graphOf(head)) };
  return diagramReason(drawn, graphOf(head), { base: graphOf(base) }, []);
}

const CHAIN = { "a.ts": ["b.ts"], "b.ts": ["c.ts"], "c.ts": [] };
const SHORTCUT = { ...CHAIN, "a.ts": ["b.ts", "c.ts"] };
const MUTUAL = { ...CHAIN, "c.ts": ["b.ts"] };

it("redraws for any new import between two drawn modules", async () => {
  expect(await reason(CHAIN, SHORTCUT)).toBe("a.ts now imports c.ts");
  expect(await reason(CHAIN, MUTUAL)).toBe("c.ts now imports b.ts");
});

it("reads a two-headed arrow both ways", async () => {
  expect(await reason(MUTUAL, CHAIN)).toBe("c.ts no longer imports b.ts");
  expect(await reason(MUTUAL, MUTUAL)).toBeUndefined();
});

it("leaves alone a diagram that never showed every import", async () => {
  expect(await reason(SHORTCUT, SHORTCUT, await moduleDiagram(graphOf(CHAIN)))).toBeUndefined();
});

it("knows Go's root package by its label", async () => {
  const go = { "app.go": ["render/json.go"], "render/json.go": [] };
  expect(await reason(go, go)).toBeUndefined();
});
