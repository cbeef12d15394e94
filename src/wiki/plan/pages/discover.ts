import type { Codebase } from "../../../code/codebase.ts";
import { foldersAbove } from "../../../code/paths.ts";
import { labelFolders } from "./names.ts";
import { bytesByFolder, groupByPage, mainFolder, nextPart, pageOf, sizeOf } from "./split.ts";
import { isSource, type Subsystem } from "./subsystem.ts";

/** With the front and shipping pages, this many fit the default spend limit for a run. */
const MAX_PAGES = 17;
/** About what one snapshot can do justice to. */
const FULL_PAGE_BYTES = 400 * 1024;
/** A repository without packages is still cut into about this many parts. */
const FEWEST_PARTS = 5;
/** A package, or the top level, below this share of the source gets no page of its own. */
const SMALL_SHARE = 0.005;
/** Once pages exist, a new one needs this many times the usual reason. */
const RELUCTANCE = 2;

/**
 * Chooses the folders that get a page: those that have one, then packages, then parts of whatever is
 * too large. A file belongs to the nearest chosen folder above it, so small parts share their parent's page.
 */
export async function discoverSubsystems(codebase: Codebase, knownSlugs: ReadonlySet<string>): Promise<Subsystem[]> {
  const files = [...codebase.files.values()].filter(isSource);
  const bytes = bytesByFolder(files);
  const total = sizeOf(files);
  const labels = labelFolders(bytes.keys());
  const known = [...labels].filter(([, { slug }]) => knownSlugs.has(slug)).map(([folder]) => folder);
  const reluctance = known.length > 0 ? RELUCTANCE : 1;
  const packages = [...new Set((await codebase.manifests()).map((manifest) => manifest.folder))]
    .filter((folder) => folder !== "" && (bytes.get(folder) ?? 0) > total * SMALL_SHARE)
    .sort((a, b) => (bytes.get(b) ?? 0) - (bytes.get(a) ?? 0) || (a < b ? -1 : 1));

  const chosen = new Set(["", ...known]);
  for (const folder of packages) if (chosen.size < MAX_PAGES) chosen.add(folder);
  const pageBytes = packages.length > 1 ? FULL_PAGE_BYTES : Math.min(FULL_PAGE_BYTES, total / FEWEST_PARTS);
  while (chosen.size < MAX_PAGES) {
    const part = await nextPart(groupByPage(files, chosen), pageBytes * reluctance, codebase);
    if (part === undefined) break;
    chosen.add(part);
  }
  const core = mainFolder(groupByPage(files, chosen).get("") ?? []);
  if (known.length === 0 && chosen.size < MAX_PAGES) chosen.add(core);

  const pages = groupByPage(files, chosen);
  if (!known.includes("") && sizeOf(pages.get("") ?? []) <= total * SMALL_SHARE * reluctance) pages.delete("");
  return [...labels]
    .filter(([folder]) => pages.has(folder))
    .sort(([a], [b]) => Number(a === "") - Number(b === "") || (a < b ? -1 : 1))
    .map(([folder, label]) => ({
      ...label,
      paths: folder ? [folder] : wholeParts(pages.get("") ?? [], chosen),
      purpose: undefined,
      covers: (path) => pageOf(path, chosen) === folder,
    }));
}

/** The fewest paths that name these files and reach into none of the `others`. */
export function wholeParts(files: readonly { path: string }[], others: Iterable<string>): string[] {
  const shared = new Set(["", ...[...others].flatMap((path) => [path, ...foldersAbove(path)])]);
  const parts = files.map(({ path }) => foldersAbove(path).findLast((folder) => !shared.has(folder)) ?? path);
  return [...new Set(parts)].sort();
}
