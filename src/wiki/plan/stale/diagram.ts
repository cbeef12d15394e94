import type { Codebase } from "../../../code/codebase.ts";
import { readLabel } from "../../diagram/mermaid.ts";
import { exists, type Past } from "./history.ts";

interface Diagram {
  /** A folder with its final slash, a file, or a Go package as `folder/*.go`. */
  modules: string[];
  arrows: { from: string; to: string }[];
}

/**
 * Why the module diagram must be redrawn, if it must. Which modules and arrows are drawn also shifts with file sizes;
 * that alone leaves the old drawing true, and is not worth a reviewer's time.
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
  for (const arrow of before.arrows) {
    if (!(await isImported(arrow, head))) return `${arrow.from} no longer imports ${arrow.to}`;
  }
  const matters = (module: string): boolean => before.modules.includes(module) || newModules.includes(pathOf(module));
  for (const arrow of after.arrows) {
    const wasDrawn = before.arrows.some(({ from, to }) => from === arrow.from && to === arrow.to);
    if (!past || wasDrawn || !matters(arrow.from) || !matters(arrow.to)) continue;
    if (!(await isImported(arrow, past.base))) return `${arrow.from} now imports ${arrow.to}`;
  }
  return undefined;
}

function readDiagram(fence: string): Diagram {
  const lines = fence.split("\n").map((line) => line.trim());
  const labelled = lines.flatMap((line) => {
    const [, subgraph, id, label] = /^(subgraph )?(\w+)\[(".*")\]$/.exec(line) ?? [];
    return id && label ? [{ id, label: readLabel(label), isFolder: subgraph !== undefined }] : [];
  });
  const folder = labelled.find(({ isFolder }) => isFolder)?.label ?? "";
  const modules = new Map(labelled.filter(({ isFolder }) => !isFolder).map(({ id, label }) => [id, folder + label]));
  const arrows = lines.flatMap((line) => {
    const [from, to] = line.split(" --> ").map((id) => modules.get(id));
    return from && to ? [{ from, to }] : [];
  });
  return { modules: [...modules.values()], arrows };
}

function pathOf(module: string): string {
  return module.replace(/\/?\*\.go$|\/$/, "");
}

function holds(module: string, path: string): boolean {
  if (module.endsWith("*.go")) return path.replace(/[^/]+\.go$/, "*.go") === module;
  return module.endsWith("/") ? path.startsWith(module) : path === module;
}

async function isImported({ from, to }: Diagram["arrows"][number], codebase: Codebase): Promise<boolean> {
  const graph = await codebase.imports();
  return [...graph].some(([path, targets]) => holds(from, path) && targets.some((target) => holds(to, target)));
}
