import type { Codebase, Manifest, Scan } from "../../codebase.ts";
import { nameId } from "../scan/names.ts";

export interface Project extends Pick<Codebase, "files" | "read"> {
  manifests: readonly Manifest[];
  /** Of the non-test source files. */
  scans: ReadonlyMap<string, Scan>;
  /** The source files in the resolver's own languages. */
  paths: readonly string[];
}

export interface Resolver {
  /** The files that one import in the file `from` names. When in doubt, none, since diagrams present these as facts. */
  (specifier: string, from: string): readonly string[];
  /** Imports that apply to `from` but are written in another file, such as C#'s `global using`. */
  impliedFor?(from: string): readonly string[];
}

export function addTo<Key, Value>(groups: Map<Key, Value[]>, key: Key, value: Value): void {
  const group = groups.get(key);
  if (group) group.push(value);
  else groups.set(key, [value]);
}

export function firstExisting({ files }: Project, candidates: readonly string[]): string[] {
  const found = candidates.find((path) => files.has(path));
  return found === undefined ? [] : [found];
}

/** Of several files that fit, the one that shares the most folders with `from`; none if that is a tie. */
export function nearest(candidates: readonly string[], from: string): string[] {
  if (candidates.length <= 1) return [...candidates];
  const own = from.split("/");
  const shared = candidates.map((path) => path.split("/").findIndex((part, index) => part !== own[index]));
  const most = shared.reduce((left, right) => Math.max(left, right));
  const best = candidates.filter((_, index) => shared[index] === most);
  return best.length === 1 ? best : [];
}

/** For languages that import a whole package: its files, found by the names they define. */
export class Packages {
  readonly #scans: Project["scans"];
  readonly #members = new Map<string, string[]>();
  readonly #definers = new Map<string, Map<number, string[]>>();

  constructor(scans: Project["scans"]) {
    this.#scans = scans;
  }

  add(packageName: string, path: string, names: readonly string[]): void {
    addTo(this.#members, packageName, path);
    const definers = this.#definers.get(packageName) ?? new Map<number, string[]>();
    this.#definers.set(packageName, definers);
    for (const name of new Set(names)) addTo(definers, nameId(name), path);
  }

  defining(packageName: string, name: string): string[] {
    return this.#definers.get(packageName)?.get(nameId(name)) ?? [];
  }

  /** The files of the package that alone define a name which `from` uses. */
  usedBy(packageName: string, from: string): string[] {
    const definers = this.#definers.get(packageName);
    if (!definers) return [];
    const groups = (this.#scans.get(from)?.uses ?? []).map((id) => definers.get(id) ?? []);
    return groups.filter((group) => group.length === 1).flat();
  }

  /** Falls back on the package's first file, so that the import counts even if no name of the package is seen in use. */
  usedOrFirst(packageName: string, from: string): string[] {
    const used = this.usedBy(packageName, from);
    return used.length > 0 ? used : (this.#members.get(packageName)?.slice(0, 1) ?? []);
  }
}
