import type { Codebase } from "../../snapshot/codebase.ts";
import { chooseArrows } from "./arrows.ts";
import { dependenciesOf, foldModules, type Module } from "./fold.ts";
import { encodeId, escapeLabel } from "./label.ts";
import { indent } from "./rewrite.ts";

/** A shared folder with a longer path than this is written once, around its modules. */
const MAX_REPEATED_PREFIX = 8;

/** A Mermaid fence in which each arrow means "imports". Undefined when no two modules are connected. */
export async function moduleDiagram(
  codebase: Codebase,
  options: { focus?: (path: string) => boolean } = {},
): Promise<string | undefined> {
  const files = [...codebase.files.values()].filter(
    (file) => file.role === "source" && !file.excluded && (options.focus?.(file.path) ?? true),
  );
  const graph = await codebase.imports();
  const modules = foldModules(files, graph);
  if (modules.length === 0) return undefined;

  const prefix = sharedFolder(modules);
  const idOf = (module: Module): string => encodeId(module.name.slice(prefix.length).replace(/\/$/, ""));
  const nodes = modules.map((module) => `${idOf(module)}["${escapeLabel(labelOf(module, prefix))}"]`);
  const arrows = chooseArrows(modules, dependenciesOf(modules, graph)).map(
    ({ from, to }) => `${idOf(from)} --> ${idOf(to)}`,
  );
  const body = prefix
    ? [`subgraph folder["${escapeLabel(prefix)}"]`, ...["direction TB", ...nodes].map((line) => indent(0, line)), "end"]
    : nodes;
  return ["```mermaid", "flowchart TD", ...[...body, ...arrows].map((line) => indent(0, line)), "```"].join("\n");
}

function sharedFolder(modules: readonly Module[]): string {
  const parentOf = (path: string): string => path.replace(/[^/]*\/?$/, "");
  let folder = parentOf(modules[0]?.name ?? "");
  while (!modules.every(({ name }) => name.startsWith(folder))) folder = parentOf(folder);
  return folder.length > MAX_REPEATED_PREFIX ? folder : "";
}

function labelOf({ name }: Module, prefix: string): string {
  return name === "*.go" ? "root package" : name.slice(prefix.length);
}
