import type { Codebase, CodeFile } from "../../../code/codebase.ts";
import { comparePaths, depthOf } from "../../../code/paths.ts";
import type { RepositoryFacts, Snapshot } from "../../../code/snapshot/snapshot.ts";

/** What the structural wiki is made from, narrowed to one page. */
export interface Material {
  codebase: Codebase;
  snapshot: Snapshot;
  facts: RepositoryFacts;
  /** The page's readable files. */
  files: CodeFile[];
  covers(path: string): boolean;
}

/** Writes one section, as top-level blocks. */
export type SectionWriter = (material: Material) => Promise<string[]>;

export function shallowFirst<Item extends { path: string }>(items: readonly Item[]): Item[] {
  return items.toSorted((a, b) => depthOf(a.path) - depthOf(b.path) || comparePaths(a.path, b.path));
}

/** Keys by falling total. */
export function countBy(amounts: Iterable<readonly [string, number]>): string[] {
  const totals = new Map<string, number>();
  for (const [key, amount] of amounts) totals.set(key, (totals.get(key) ?? 0) + amount);
  return [...totals].sort((a, b) => b[1] - a[1] || (a[0] < b[0] ? -1 : 1)).map(([key]) => key);
}
