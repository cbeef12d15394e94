import type { Codebase, CodeFile } from "../../../code/codebase.ts";
import { comparePaths, depthOf, foldersAbove } from "../../../code/paths.ts";
import { tellingNames } from "./names.ts";
import { sizeOf } from "./split.ts";
import { claimSlug, isSignificant, isSource, SHIPPING_SLUG, type Subsystem, wholeParts } from "./subsystem.ts";

const MAX_PAGES = 17;
/** A package below this share of the source gets no page of its own. */
const SMALL_SHARE = 0.005;

/**
 * The pages of a wiki that records only their slugs, each made from a folder's name. A file belongs to the nearest
 * such folder above it. Empty when no slug names a folder.
 */
export async function subsystemsBySlug(codebase: Codebase, slugs: ReadonlySet<string>): Promise<Subsystem[]> {
  const files = [...codebase.files.values()].filter(isSource);
  const labels = [...labelFolders(new Set(files.flatMap(({ path }) => foldersAbove(path))))];
  const chosen = new Set(labels.filter(([, { slug }]) => slugs.has(slug)).map(([folder]) => folder));
  if (chosen.size === 0) return [];
  const pageOf = (path: string): string | undefined => foldersAbove(path).find((folder) => chosen.has(folder));

  // A new package gets a page only where that takes nothing from an existing one.
  const orphans = files.filter((file) => isSignificant(file) && pageOf(file.path) === undefined);
  for (const folder of await largePackages(codebase, orphans, sizeOf(files) * SMALL_SHARE)) {
    if (chosen.size < MAX_PAGES) chosen.add(folder);
  }

  const inUse = new Set(files.map(({ path }) => pageOf(path)));
  const topLevel = files.filter(({ path }) => pageOf(path) === "");
  return labels
    .filter(([folder]) => inUse.has(folder))
    .sort(([a], [b]) => Number(a === "") - Number(b === "") || comparePaths(a, b))
    .map(([folder, label]) => ({
      ...label,
      paths: folder ? [folder] : wholeParts(topLevel, chosen),
      purpose: undefined,
      covers: (path) => pageOf(path) === folder,
    }));
}

async function largePackages(codebase: Codebase, files: readonly CodeFile[], leastBytes: number): Promise<string[]> {
  const bytes = new Map((await codebase.manifests()).map(({ folder }) => [folder, 0]));
  for (const { path, size } of files) {
    const folder = foldersAbove(path).find((each) => bytes.has(each));
    if (folder) bytes.set(folder, (bytes.get(folder) ?? 0) + size);
  }
  return [...bytes]
    .filter(([, size]) => size > leastBytes)
    .sort(([a, sizeA], [b, sizeB]) => sizeB - sizeA || comparePaths(a, b))
    .map(([folder]) => folder);
}

type FolderLabel = Pick<Subsystem, "slug" | "title">;

/** Labels every folder, chosen or not, so that a label does not depend on which others have a page. */
export function labelFolders(folders: Iterable<string>): Map<string, FolderLabel> {
  const shallowFirst = [...folders].sort((a, b) => depthOf(a) - depthOf(b) || comparePaths(a, b));
  const slugs = new Set([SHIPPING_SLUG]);
  const titles = new Set<string>();
  const labels = new Map<string, FolderLabel>();
  for (const folder of shallowFirst) {
    const short = folder ? tellingNames(folder).join("/") || folder : "Top level and smaller parts";
    const title = titles.has(short) ? folder : short;
    titles.add(title);
    labels.set(folder, { slug: claimSlug(folder ? title : "top-level", slugs), title });
  }
  return labels;
}
