import type { Codebase, CodeFile, ImportGraph } from "../../code/codebase.ts";
import { findLookAlikes } from "../plan/pages/look-alikes.ts";
import { sizeOf } from "../plan/pages/split.ts";
import { significantFiles } from "../plan/pages/subsystem.ts";
import { encodeId, escapeLabel, indent } from "./mermaid.ts";

/** A shared folder with a longer path than this is written once, around its modules. */
const MAX_REPEATED_PREFIX = 8;

/** A folder with all beneath it (`src/server/`), a Go package without its subfolders (`pkg/*.go`), or one file. */
interface Module {
  name: string;
  files: CodeFile[];
  size: number;
}

interface Dependency {
  from: Module;
  to: Module;
}

interface Arrow extends Dependency {
  isMutual: boolean;
}

/** The label of `*.go`. */
export const ROOT_PACKAGE = "root package";

const MAX_MODULES = 12;
const ENOUGH_MODULES = 8;
const MAX_SPLITS = 40;
/** About as many as the eye can follow. Any seven modules fit. */
const MAX_ARROWS = 21;

/**
 * A Mermaid fence with an arrow for every import between the modules that it shows, so a tangled project is drawn
 * with fewer modules. Undefined when no two are connected.
 */
export async function moduleDiagram(
  codebase: Codebase,
  options: { focus?: (path: string) => boolean } = {},
): Promise<string | undefined> {
  const files = significantFiles(codebase).filter(({ path }) => options.focus?.(path) ?? true);
  const graph = await codebase.imports();
  const { modules, arrows } = chooseDrawn(findModules(files, graph), graph);
  if (modules.length === 0) return undefined;

  const prefix = sharedFolder(modules);
  const ids = idsOf(modules, prefix);
  const nodes = modules.map((module) => `${ids.get(module)}["${escapeLabel(labelOf(module, prefix))}"]`);
  const lines = arrows.map(({ from, to, isMutual }) => `${ids.get(from)} ${isMutual ? "<-->" : "-->"} ${ids.get(to)}`);
  const body = prefix
    ? [`subgraph folder["${escapeLabel(prefix)}"]`, ...["direction TB", ...nodes].map((line) => indent(0, line)), "end"]
    : nodes;
  return ["```mermaid", "flowchart TD", ...[...body, ...lines].map((line) => indent(0, line)), "```"].join("\n");
}

function sharedFolder(modules: readonly Module[]): string {
  const parentOf = (path: string): string => path.replace(/[^/]*\/?$/, "");
  let folder = parentOf(modules[0]?.name ?? "");
  while (!modules.every(({ name }) => name.startsWith(folder))) folder = parentOf(folder);
  return folder.length > MAX_REPEATED_PREFIX ? folder : "";
}

function labelOf({ name }: Module, prefix: string): string {
  return name === "*.go" ? ROOT_PACKAGE : name.slice(prefix.length);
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

/** Sizes count by their power of two, so that everyday growth does not reorder the modules. */
function magnitude(amount: number): number {
  return Math.floor(Math.log2(amount + 1));
}

function byName(left: Module, right: Module): number {
  return left.name < right.name ? -1 : 1;
}

/**
 * Splits the largest folder again and again, until enough modules import each other and none holds half of the code.
 * Returns them, the most central first.
 */
function findModules(files: CodeFile[], graph: ImportGraph): Module[] {
  const root: Module = { name: "", files, size: sizeOf(files) };
  let modules = [root];
  const families = new Set<Module>();
  for (let splits = 0; splits < MAX_SPLITS; splits += 1) {
    const largest = modules
      .filter((module) => canSplit(module) && !families.has(module))
      .toSorted((left, right) => right.size - left.size || byName(left, right))[0];
    if (!largest) break;
    const share = largest.size / root.size;
    const isEnough = connected(modules, graph).length >= ENOUGH_MODULES;
    if (isEnough ? share < 1 / 2 : share < 1 / MAX_MODULES) break;
    const parts = split(largest);
    if (modules.length > 1 && isFamily(largest, parts, graph)) families.add(largest);
    else modules = modules.flatMap((module) => (module === largest ? parts : [module]));
  }
  return byCentrality(connected(modules, graph), graph);
}

function dependenciesOf(modules: readonly Module[], graph: ImportGraph): Dependency[] {
  const owners = new Map(modules.flatMap((module) => module.files.map((file) => [file.path, module] as const)));
  return modules.flatMap((from) => {
    const imported = new Set(from.files.flatMap(({ path }) => graph.get(path) ?? []).map((path) => owners.get(path)));
    return [...imported].flatMap((to) => (to && to !== from ? [{ from, to }] : []));
  });
}

function canSplit({ name, files }: Module): boolean {
  const isOneGoPackage = files.every(({ path }) => path.endsWith(".go") && !path.includes("/", name.length));
  return (name === "" || name.endsWith("/")) && !isOneGoPackage;
}

/** A folder of adapters stays one box: a few of them, picked by size, would pass for the project's main parts. */
function isFamily({ name }: Module, parts: readonly Module[], graph: ImportGraph): boolean {
  const folder = name.slice(0, -1);
  const subfolders = parts.filter((part) => part.name.endsWith("/"));
  const siblings = new Map(subfolders.map((part) => [part.name.slice(0, -1), part.files]));
  return findLookAlikes(folder, siblings, graph, true).some(({ paths }) => paths.includes(folder));
}

function split({ name: folder, files }: Module): Module[] {
  const parts = new Map<string, Module>();
  for (const file of files) {
    const slash = file.path.indexOf("/", folder.length);
    // Go imports whole packages, so an arrow to one of a package's files would be a guess.
    const ownName = file.path.endsWith(".go") ? `${folder}*.go` : file.path;
    const name = slash < 0 ? ownName : file.path.slice(0, slash + 1);
    const part = parts.get(name) ?? { name, files: [], size: 0 };
    part.files.push(file);
    part.size += file.size;
    parts.set(name, part);
  }
  return [...parts.values()];
}

function connected(modules: readonly Module[], graph: ImportGraph): Module[] {
  const touched = new Set(dependenciesOf(modules, graph).flatMap(({ from, to }) => [from, to]));
  return modules.filter((module) => touched.has(module));
}

function byCentrality(modules: readonly Module[], graph: ImportGraph): Module[] {
  const neighbours = new Map<Module, number>();
  for (const end of dependenciesOf(modules, graph).flatMap(({ from, to }) => [from, to])) {
    neighbours.set(end, (neighbours.get(end) ?? 0) + 1);
  }
  const rank = (module: Module): number => magnitude(module.size) + magnitude(neighbours.get(module) ?? 0);
  return modules.toSorted((left, right) => rank(right) - rank(left) || byName(left, right));
}

/** Takes modules in order until the next would bring too many arrows. Skipping it would show lesser ones in its place. */
function chooseDrawn(ranked: readonly Module[], graph: ImportGraph): { modules: Module[]; arrows: Arrow[] } {
  const candidates = ranked.slice(0, MAX_MODULES);
  let arrows = arrowsBetween(candidates, graph);
  for (const last of candidates.toReversed()) {
    if (arrows.length > MAX_ARROWS) arrows = arrows.filter(({ from, to }) => from !== last && to !== last);
  }
  return { modules: [...new Set(arrows.flatMap(({ from, to }) => [from, to]))].sort(byName), arrows };
}

/** A box stands for all that its label names, so files that are out of focus or insignificant count here. */
function arrowsBetween(modules: readonly Module[], graph: ImportGraph): Arrow[] {
  const owners = new Map([...graph.keys()].map((path) => [path, modules.find(({ name }) => moduleHolds(name, path))]));
  const imported = new Map(modules.map((module) => [module, new Set<Module | undefined>()]));
  for (const [path, targets] of graph) {
    const from = owners.get(path);
    if (from) for (const target of targets) imported.get(from)?.add(owners.get(target));
  }
  const sorted = modules.toSorted(byName);
  return sorted.flatMap((from) =>
    sorted
      .filter((to) => to !== from && imported.get(from)?.has(to))
      .map((to) => ({ from, to, isMutual: imported.get(to)?.has(from) === true }))
      .filter(({ to, isMutual }) => !isMutual || from.name < to.name),
  );
}

export function moduleHolds(name: string, path: string): boolean {
  if (name.endsWith("*.go")) return path.replace(/[^/]+\.go$/, "*.go") === name;
  return name.endsWith("/") ? path.startsWith(name) : path === name;
}
