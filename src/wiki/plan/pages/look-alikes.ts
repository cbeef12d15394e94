import type { CodeFile, ImportGraph } from "../../../code/codebase.ts";
import { fileNameOf, folderOf } from "../../../code/paths.ts";
import { isContainer, wordsOf } from "./names.ts";

export interface Family {
  members: string[];
  paths: string[];
  /** The first or last word of every member's name, if that is what makes them a family. */
  word: string | undefined;
}

type Folders = ReadonlyMap<string, readonly CodeFile[]>;

/** `adapters/` says that its contents are of one kind. `packages/` or the project's main folder does not, so it takes more. */
const FEWEST = { named: 4, unnamed: 8 };
const MAJORITY = 0.6;
/** The parts of one machine call each other. Of a family, at least this share is imported by no sibling. */
const UNIMPORTED_SHARE = 1 / 3;
/** A sibling that more than this many others import is their base, not one of them. */
const MAX_IMPORTERS = 2;
/** The typical member is no larger than this, and no larger one is over `OUTLIER` times the typical. */
const SMALL_BYTES = 32 * 1024;
const OUTLIER = 8;

/** Sibling folders that are small, independent of each other and built alike: adapters, plugins, providers. */
export function findLookAlikes(parent: string, siblings: Folders, graph: ImportGraph, isMain: boolean): Family[] {
  if (siblings.size < FEWEST.named) return [];
  const importers = countImporters(siblings, graph);
  const independent = [...siblings.keys()].filter((folder) => (importers.get(folder) ?? 0) <= MAX_IMPORTERS);

  const alike = sharingAFileName(smallOnes(independent, siblings), siblings);
  const isMost =
    alike.length >= siblings.size * MAJORITY && siblings.size - importers.size >= siblings.size * UNIMPORTED_SHARE;
  if (isMost && !isContainer(parent) && alike.length >= (isMain ? FEWEST.unnamed : FEWEST.named)) {
    // The odd ones and the code that they share belong with them. Only a large sibling is a subject of its own.
    const small = new Set([...alike, ...smallOnes([...siblings.keys()], siblings)]);
    const members = [...siblings.keys()].filter((folder) => small.has(folder) || isContainer(folder));
    return [{ members, paths: [parent], word: undefined }];
  }

  const families: Family[] = [];
  const free = new Set(independent);
  for (const [pattern, named] of byNamePattern([...siblings.keys()])) {
    const members = smallOnes(
      named.filter((folder) => free.has(folder)),
      siblings,
    );
    // A word that all the siblings carry is the project's name.
    if (members.length < FEWEST.named || named.length === siblings.size) continue;
    for (const member of members) free.delete(member);
    const paths = members.length === named.length ? [`${pattern}/**`] : members;
    families.push({ members, paths, word: wordsOf(fileNameOf(pattern))[0] });
  }
  if (families.length > 0 || !isMost || alike.length < FEWEST.unnamed) return families;
  return [{ members: alike, paths: alike, word: undefined }];
}

function countImporters(siblings: Folders, graph: ImportGraph): Map<string, number> {
  const owners = new Map([...siblings].flatMap(([folder, files]) => files.map(({ path }) => [path, folder] as const)));
  const counts = new Map<string, number>();
  for (const [folder, files] of siblings) {
    const imported = new Set(files.flatMap(({ path }) => graph.get(path) ?? []).map((path) => owners.get(path)));
    for (const other of imported) if (other && other !== folder) counts.set(other, (counts.get(other) ?? 0) + 1);
  }
  return counts;
}

function smallOnes(folders: readonly string[], siblings: Folders): string[] {
  const bytes = (folder: string): number => (siblings.get(folder) ?? []).reduce((sum, { size }) => sum + size, 0);
  const median = folders.map(bytes).sort((a, b) => a - b)[folders.length >> 1] ?? 0;
  if (median > SMALL_BYTES) return [];
  return folders.filter((folder) => bytes(folder) <= Math.max(SMALL_BYTES, median * OUTLIER));
}

/** The most folders that have a file of one name, their own name aside: `gson/GsonFactory` is like `moshi/MoshiFactory`. */
function sharingAFileName(folders: readonly string[], siblings: Folders): string[] {
  const plain = (path: string): string => wordsOf(fileNameOf(path)).join("").toLowerCase();
  const shapesOf = (folder: string): string[] =>
    (siblings.get(folder) ?? []).map(({ path }) => plain(path).replace(plain(folder), "*"));
  return groupsOf(folders, shapesOf)[0]?.[1] ?? [];
}

/** `packages/plugin-*` and `packages/*-loader`, with the folders that each matches. */
function byNamePattern(folders: readonly string[]): [string, string[]][] {
  return groupsOf(folders, (folder) => {
    const parent = folderOf(folder) && `${folderOf(folder)}/`;
    if (/[^\w./@-]/.test(parent)) return [];
    const name = fileNameOf(folder);
    const [start] = /^[a-z\d]+[-_](?=.)/i.exec(name) ?? [];
    const [end] = /(?<=.)[-_][a-z\d]+$/i.exec(name) ?? [];
    return [...(start ? [`${parent}${start}*`] : []), ...(end ? [`${parent}*${end}`] : [])];
  });
}

/** Largest first. */
function groupsOf(folders: readonly string[], keysOf: (folder: string) => string[]): [string, string[]][] {
  const groups = new Map<string, string[]>();
  for (const folder of folders) {
    for (const key of new Set(keysOf(folder))) {
      const group = groups.get(key) ?? [];
      group.push(folder);
      groups.set(key, group);
    }
  }
  return [...groups].sort(([, a], [, b]) => b.length - a.length);
}
