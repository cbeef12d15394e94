import type { Codebase } from "../../../code/codebase.ts";
import { readLabel } from "../../diagram/mermaid.ts";
import { moduleHolds, ROOT_PACKAGE } from "../../diagram/modules.ts";
import { exists, type Past } from "./history.ts";

interface Arrow {
  from: string;
  to: string;
}

interface Diagram {
  /** A folder with its final slash, a file, or a Go package as `folder/*.go`. */
  modules: string[];
  arrows: Arrow[];
}

/**
 * Why the module diagram must be redrawn, if it must. Which modules are drawn also shifts with file sizes; that alone
 * leaves the old drawing true, and is not worth a reviewer's time. Nor is an old import that it never showed.
 */
export async function diagramReason(
  drawn: { before: string; after: string },
  head: Codebase,
  past: Past | undefined,
  newModules: readonly string[],
): Promise<string | undefined> {
  const [before, after] = [readDiagram(drawn.before), readDiagram(drawn.after)];
  const gone = before.modules.find((module) => !exists(head, pathOf(module)));
  if (gone !== undefined) return `${gone} is in the diagram but no longer exists`;
  const shown = new Set(before.arrows.map(keyOf));
  const current = await importsBetween(before.modules, head);
  const ended = before.arrows.find((arrow) => !current.has(keyOf(arrow)));
  if (ended) return `${ended.from} no longer imports ${ended.to}`;
  if (!past) return undefined;

  const matters = (module: string): boolean => before.modules.includes(module) || newModules.includes(pathOf(module));
  const missing = [...current.values(), ...after.arrows.filter(({ from, to }) => matters(from) && matters(to))].filter(
    (arrow) => !shown.has(keyOf(arrow)),
  );
  if (missing.length === 0) return undefined;
  const earlier = await importsBetween([...new Set([...before.modules, ...after.modules])], past.base);
  const begun = missing.find((arrow) => !earlier.has(keyOf(arrow)));
  return begun && `${begun.from} now imports ${begun.to}`;
}

function keyOf({ from, to }: Arrow): string {
  return `${from}\n${to}`;
}

function readDiagram(fence: string): Diagram {
  const lines = fence.split("\n").map((line) => line.trim());
  const labelled = lines.flatMap((line) => {
    const [, subgraph, id, label] = /^(subgraph )?(\w+)\[(".*")\]$/.exec(line) ?? [];
    return id && label ? [{ id, label: readLabel(label), isFolder: subgraph !== undefined }] : [];
  });
  const folder = labelled.find(({ isFolder }) => isFolder)?.label ?? "";
  const modules = new Map(
    labelled
      .filter(({ isFolder }) => !isFolder)
      .map(({ id, label }) => [id, label === ROOT_PACKAGE ? "*.go" : folder + label]),
  );
  const arrows = lines.flatMap((line) => {
    const [from, to] = line.split(/ <?--> /).map((id) => modules.get(id));
    if (!from || !to) return [];
    return [{ from, to }, ...(line.includes("<-->") ? [{ from: to, to: from }] : [])];
  });
  return { modules: [...modules.values()], arrows };
}

function pathOf(module: string): string {
  return module.replace(/\/?\*\.go$|\/$/, "");
}

async function importsBetween(modules: readonly string[], codebase: Codebase): Promise<Map<string, Arrow>> {
  const graph = await codebase.imports();
  const holders = new Map([...graph.keys()].map((path) => [path, modules.filter((name) => moduleHolds(name, path))]));
  const arrows = new Map<string, Arrow>();
  for (const [path, targets] of graph) {
    const imported = new Set(targets.flatMap((target) => holders.get(target) ?? []));
    for (const from of holders.get(path) ?? []) {
      for (const to of imported) if (to !== from) arrows.set(keyOf({ from, to }), { from, to });
    }
  }
  return arrows;
}
