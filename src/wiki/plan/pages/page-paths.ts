import picomatch from "picomatch";
import { extensionOf, folderOf, foldersAbove } from "../../../code/paths.ts";
import type { Group, RankedPart } from "./group.ts";

/** More files or sibling folders than this are named by one glob, or by their parent. */
const MAX_LISTED = { files: 3, folders: 8 };

/** For each group, few paths that give it exactly its files when the longest matching path wins. */
export function pathsOf(groups: readonly Group[]): string[][] {
  const owners = new Map<string, Group>();
  for (const group of groups) {
    for (const part of group.parts) for (const path of partPaths(part, group)) owners.set(path, group);
  }
  const allPaths = [...owners.keys()];
  for (const group of groups) {
    const parents = allPaths.filter((path) => owners.get(path) === group).map(folderOf);
    for (const parent of new Set(parents)) {
      const isCrowded = parents.filter((each) => each === parent).length > MAX_LISTED.folders;
      if (isCrowded && parent !== "" && !owners.has(parent)) owners.set(parent, group);
    }
  }
  const isImplied = (path: string): boolean =>
    owners.get(foldersAbove(path).find((folder) => owners.has(folder)) ?? "") === owners.get(path);
  const needed = [...owners.keys()].filter((path) => !isImplied(path));
  return groups.map((group) => needed.filter((path) => owners.get(path) === group));
}

function partPaths(part: RankedPart, group: Group): string[] {
  const { kind, folder, files, family } = part;
  if (family) return family.paths;
  // A stray file does not claim its folder, or its page would be given whatever appears there later.
  if (kind === "folder" || (folder !== "" && part === group.parts[0])) return [folder];
  const paths = files.map(({ path }) => path);
  const canGlob = paths.every((path) => extensionOf(path) && /^[\w./@-]*$/.test(folderOf(path)));
  if (paths.length <= MAX_LISTED.files || !canGlob) return paths;
  return [...new Set(paths.map((path) => path.replace(/[^/]*(?=\.[^./]+$)/, "*")))];
}

/** For a file, the pages whose matching path is the longest. */
export function matchPages<Page extends { paths: readonly string[] }>(
  pages: readonly Page[],
): (path: string) => Page[] {
  const matchers = pages
    .flatMap((page) => page.paths.map((pattern) => ({ page, length: pattern.length, matches: matcherOf(pattern) })))
    .sort((left, right) => right.length - left.length);
  const known = new Map<string, Page[]>();
  const find = (path: string): Page[] => {
    const longest = matchers.find(({ matches }) => matches(path))?.length;
    return matchers.filter(({ length, matches }) => length === longest && matches(path)).map(({ page }) => page);
  };
  return (path) => {
    const found = known.get(path) ?? find(path);
    known.set(path, found);
    return found;
  };
}

export function matcherOf(pattern: string): (path: string) => boolean {
  const matchesGlob = pattern.includes("*") ? picomatch(pattern, { dot: true }) : undefined;
  return (path) => path === pattern || path.startsWith(`${pattern}/`) || (matchesGlob?.(path) ?? false);
}
