import type { Codebase, CodeFile, ImportGraph } from "../../../code/codebase.ts";
import { foldersAbove, isUnder } from "../../../code/paths.ts";

/** Neither side of a split may be smaller than this share of a full page. */
const SMALLEST_PART = 0.2;
const MAIN_SHARE = 0.9;

export function sizeOf(files: readonly CodeFile[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

export function bytesByFolder(files: readonly CodeFile[]): Map<string, number> {
  const bytes = new Map<string, number>();
  for (const { path, size } of files) {
    for (const folder of foldersAbove(path)) bytes.set(folder, (bytes.get(folder) ?? 0) + size);
  }
  return bytes;
}

export function pageOf(path: string, chosen: ReadonlySet<string>): string {
  return foldersAbove(path).find((folder) => chosen.has(folder)) ?? "";
}

export function groupByPage(files: readonly CodeFile[], chosen: ReadonlySet<string>): Map<string, CodeFile[]> {
  const pages = new Map<string, CodeFile[]>();
  for (const file of files) {
    const folder = pageOf(file.path, chosen);
    const page = pages.get(folder) ?? [];
    page.push(file);
    pages.set(folder, page);
  }
  return pages;
}

/** The deepest folder that holds nearly all of these files: a better name for their page than "top level". */
export function mainFolder(files: readonly CodeFile[]): string {
  const least = sizeOf(files) * MAIN_SHARE;
  const holders = [...bytesByFolder(files)].filter(([, bytes]) => bytes >= least).map(([folder]) => folder);
  return holders.sort((a, b) => b.length - a.length)[0] ?? "";
}

/** The folder most worth splitting off an overfull page: a large one, whose files mostly import each other. */
export async function nextPart(
  pages: ReadonlyMap<string, CodeFile[]>,
  pageBytes: number,
  codebase: Codebase,
): Promise<string | undefined> {
  const candidates = [...pages.values()].flatMap((files) => {
    const size = sizeOf(files);
    if (size <= pageBytes) return [];
    return [...bytesByFolder(files)]
      .map(([folder, bytes]) => ({ folder, relief: Math.min(bytes, size - bytes) }))
      .filter(({ relief }) => relief >= pageBytes * SMALLEST_PART);
  });
  if (candidates.length === 0) return undefined;
  const cohesion = cohesionByFolder(await codebase.imports());
  const worth = ({ folder, relief }: (typeof candidates)[number]): number => relief * (1 + (cohesion.get(folder) ?? 0));
  // Where a folder holds only one subfolder, the deeper has the more telling name.
  return candidates.sort((a, b) => worth(b) - worth(a) || (a.folder < b.folder ? 1 : -1))[0]?.folder;
}

/** The share of each folder's imports that stay inside it. */
function cohesionByFolder(graph: ImportGraph): Map<string, number> {
  const counts = new Map<string, { inside: number; all: number }>();
  for (const [path, targets] of graph) {
    for (const folder of foldersAbove(path)) {
      const { inside, all } = counts.get(folder) ?? { inside: 0, all: 0 };
      const staying = targets.filter((target) => folder !== "" && isUnder(target, folder)).length;
      counts.set(folder, { inside: inside + staying, all: all + targets.length });
    }
  }
  return new Map([...counts].map(([folder, { inside, all }]) => [folder, inside / Math.max(1, all)]));
}
