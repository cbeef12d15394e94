import type { Codebase, CodeFile, ImportGraph } from "../../code/codebase.ts";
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
  /** How many imports it stands for. */
  imports: number;
}

const MAX_MODULES = 12;
const ENOUGH_MODULES = 8;
const MAX_SPLITS = 40;

const ARROWS_PER_MODULE = 1.4;
const MAX_ARROWS_OUT = 5;

/** A Mermaid fence in which each arrow means "imports". Undefined when no two modules are connected. */
export async function moduleDiagram(
  codebase: Codebase,
  options: { focus?: (path: string) => boolean } = {},
): Promise<string | undefined> {
  const files = [...codebase.files.values()].filter(
    (file) => file.role === "source" && !file.excluded && (options.focus?.(file.path) ?? true),
  );
  const graph = await codebase.imports();
  const modules = chooseModules(files, graph);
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

/** Sizes count by their power of two, so that everyday growth does not reorder the modules. */
function magnitude(amount: number): number {
  return Math.floor(Math.log2(amount + 1));
}

function byName(left: Module, right: Module): number {
  return left.name < right.name ? -1 : 1;
}

/**
 * Splits the largest folder again and again, until enough modules import each other and none holds half of the code.
 * Returns the most important of them.
 */
function chooseModules(files: CodeFile[], graph: ImportGraph): Module[] {
  const root: Module = { name: "", files, size: files.reduce((total, file) => total + file.size, 0) };
  let modules = [root];
  for (let splits = 0; splits < MAX_SPLITS; splits += 1) {
    const largest = modules
      .filter(canSplit)
      .toSorted((left, right) => right.size - left.size || byName(left, right))[0];
    if (!largest) break;
    const share = largest.size / root.size;
    const isEnough = connected(modules, graph).length >= ENOUGH_MODULES;
    if (isEnough ? share < 1 / 2 : share < 1 / MAX_MODULES) break;
    modules = modules.flatMap((module) => (module === largest ? split(module) : [module]));
  }
  return connected(mostImportant(connected(modules, graph), graph), graph).toSorted(byName);
}

function dependenciesOf(modules: readonly Module[], graph: ImportGraph): Dependency[] {
  const owners = new Map(modules.flatMap((module) => module.files.map((file) => [file.path, module] as const)));
  return modules.flatMap((from) => {
    const counts = new Map<Module, number>();
    for (const file of from.files) {
      const imported = new Set((graph.get(file.path) ?? []).map((path) => owners.get(path)));
      for (const to of imported) if (to && to !== from) counts.set(to, (counts.get(to) ?? 0) + 1);
    }
    return [...counts].map(([to, imports]) => ({ from, to, imports }));
  });
}

function canSplit({ name, files }: Module): boolean {
  const isOneGoPackage = files.every(({ path }) => path.endsWith(".go") && !path.includes("/", name.length));
  return (name === "" || name.endsWith("/")) && !isOneGoPackage;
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

function mostImportant(modules: readonly Module[], graph: ImportGraph): Module[] {
  const neighbours = new Map<Module, number>();
  for (const end of dependenciesOf(modules, graph).flatMap(({ from, to }) => [from, to])) {
    neighbours.set(end, (neighbours.get(end) ?? 0) + 1);
  }
  const rank = (module: Module): number => magnitude(module.size) + magnitude(neighbours.get(module) ?? 0);
  return modules.toSorted((left, right) => rank(right) - rank(left) || byName(left, right)).slice(0, MAX_MODULES);
}

/**
 * Few enough arrows to follow by eye: each is a real import, but not every import is drawn. The strongest are taken
 * first, and one is passed over when it would close a cycle or when two stronger ones already lead the same way.
 */
function chooseArrows(modules: readonly Module[], dependencies: readonly Dependency[]): Dependency[] {
  const chosen: Dependency[] = [];
  for (const arrow of dependencies.toSorted(strongestFirst)) {
    const siblings = chosen.filter(({ from }) => from === arrow.from);
    const isImplied = siblings.some((first) => chosen.some(({ from, to }) => from === first.to && to === arrow.to));
    const isCrowded = siblings.length >= MAX_ARROWS_OUT && degree(chosen, arrow.to) > 0;
    if (!isImplied && !isCrowded && !reaches(chosen, arrow.to, arrow.from)) chosen.push(arrow);
  }
  return thinOut(chosen, modules.length * ARROWS_PER_MODULE).toSorted(byEnds);
}

function strongestFirst(left: Dependency, right: Dependency): number {
  return (
    magnitude(right.imports) - magnitude(left.imports) ||
    magnitude(right.from.size) - magnitude(left.from.size) ||
    magnitude(right.to.size) - magnitude(left.to.size) ||
    byEnds(left, right)
  );
}

function byEnds(left: Dependency, right: Dependency): number {
  return left.from === right.from ? byName(left.to, right.to) : byName(left.from, right.from);
}

function degree(arrows: readonly Dependency[], module: Module): number {
  return arrows.filter(({ from, to }) => from === module || to === module).length;
}

function reaches(arrows: readonly Dependency[], start: Module, goal: Module): boolean {
  const reached = new Set([start]);
  for (const module of reached) {
    for (const arrow of arrows) if (arrow.from === module) reached.add(arrow.to);
  }
  return reached.has(goal);
}

/** Drops the weakest arrows down to `limit`, but never the only arrow into a module or the only one touching it. */
function thinOut(arrows: readonly Dependency[], limit: number): Dependency[] {
  let kept = [...arrows];
  for (const arrow of arrows.toReversed()) {
    const rest = kept.filter((other) => other !== arrow);
    const isSpare = rest.some(({ to }) => to === arrow.to) && degree(rest, arrow.from) > 0;
    if (kept.length > limit && isSpare) kept = rest;
  }
  return kept;
}
