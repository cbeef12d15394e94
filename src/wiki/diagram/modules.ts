import type { Codebase } from "../../code/codebase.ts";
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
  const ids = idsOf(modules, prefix);
  const nodes = modules.map((module) => `${ids.get(module)}["${escapeLabel(labelOf(module, prefix))}"]`);
  const arrows = chooseArrows(modules, dependenciesOf(modules, graph)).map(
    ({ from, to }) => `${ids.get(from)} --> ${ids.get(to)}`,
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

/** Reviewers read the ids in a diff, so they are `app_py` and `server_dir` wherever that is unambiguous. */
function idsOf(modules: readonly Module[], prefix: string): Map<Module, string> {
  const readable = modules.map((module) => labelOf(module, prefix).replace(/\/$/, "_dir").replace(/\W/g, "_"));
  const isUsable = (id: string): boolean =>
    /^(?!n_)[a-z][a-z\d]*_/i.test(id) && readable.indexOf(id) === readable.lastIndexOf(id);
  return new Map(
    modules.map((module, index) => {
      const id = readable[index] ?? "";
      return [module, isUsable(id) ? id : encodeId(module.name.slice(prefix.length))];
    }),
  );
}
