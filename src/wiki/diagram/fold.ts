import type { CodeFile, ImportGraph } from "../../code/codebase.ts";

/** A folder with all beneath it (`src/server/`), a Go package without its subfolders (`pkg/*.go`), or one file. */
export interface Module {
  name: string;
  files: CodeFile[];
  size: number;
}

export interface Dependency {
  from: Module;
  to: Module;
  /** How many imports it stands for. */
  imports: number;
}

const MAX_MODULES = 12;
const ENOUGH_MODULES = 8;
const MAX_SPLITS = 40;

/** Sizes count by their power of two, so that everyday growth does not reorder the modules. */
export function magnitude(amount: number): number {
  return Math.floor(Math.log2(amount + 1));
}

export function byName(left: Module, right: Module): number {
  return left.name < right.name ? -1 : 1;
}

/** Opens the largest folder until there are enough connected modules and none dwarfs the rest; keeps the main ones. */
export function foldModules(files: CodeFile[], graph: ImportGraph): Module[] {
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

export function dependenciesOf(modules: readonly Module[], graph: ImportGraph): Dependency[] {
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
