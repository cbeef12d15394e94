import { distance } from "fastest-levenshtein";
import type { Codebase } from "../../code/codebase.ts";
import { fileNameOf, folderOf } from "../../code/paths.ts";

/** A commit's files and folders, found by how prose names them. */
export interface PathIndex {
  has(path: string): boolean;
  /** Whether some file has this name before its extension. */
  hasStem(name: string): boolean;
  /** `server/index.ts` finds `packages/vite/src/server/index.ts`. */
  endingWith(tail: string): string[];
  /** The same, whatever the letter case. */
  resembling(tail: string): string[];
  /** Paths that a mistaken one may have meant, likeliest first. */
  nearest(path: string, count: number): string[];
}

const indexes = new WeakMap<Codebase, PathIndex>();

export function indexPaths(codebase: Codebase): PathIndex {
  const index = indexes.get(codebase) ?? createIndex(codebase);
  indexes.set(codebase, index);
  return index;
}

function createIndex(codebase: Codebase): PathIndex {
  const paths = new Set([""]);
  const byName = new Map<string, string[]>();
  const stems = new Set<string>();
  for (const file of codebase.files.keys()) {
    stems.add(fileNameOf(file).replace(/\.\w+$/, ""));
    for (let path = file; !paths.has(path); path = folderOf(path)) {
      paths.add(path);
      const name = fileNameOf(path).toLowerCase();
      if (!byName.get(name)?.push(path)) byName.set(name, [path]);
    }
  }
  const namedLike = (tail: string): string[] => byName.get(fileNameOf(tail).toLowerCase()) ?? [];

  return {
    has: (path) => paths.has(path),
    hasStem: (name) => stems.has(name),
    endingWith: (tail) => namedLike(tail).filter((path) => `/${path}`.endsWith(`/${tail}`)),
    resembling: (tail) => namedLike(tail).filter((path) => `/${path.toLowerCase()}`.endsWith(`/${tail.toLowerCase()}`)),
    nearest(path: string, count: number): string[] {
      const neighbours = [...paths].filter((other) => other !== "" && folderOf(other) === folderOf(path));
      return [...new Set([...namedLike(path), ...neighbours])]
        .map((candidate) => ({ candidate, cost: distance(fileNameOf(candidate), fileNameOf(path)) }))
        .sort((left, right) => left.cost - right.cost)
        .slice(0, count)
        .map(({ candidate }) => candidate);
    },
  };
}
