import type { Codebase } from "../../../code/codebase.ts";
import { comparePaths, fileNameOf } from "../../../code/paths.ts";
import { type Group, groupParts } from "./group.ts";
import { matchPages, pathsOf } from "./page-paths.ts";
import { splitIntoParts, weightOf } from "./split.ts";
import { claimSlug, SHIPPING_SLUG, type Subsystem, significantFiles } from "./subsystem.ts";
import { mainFolders, titlesOf } from "./titles.ts";

/** Where a newcomer starts. */
const FRONT_DOORS = new Set(["api", "app", "backend", "core", "engine", "server"]);

/** The pages of a deep wiki, chosen without a model, in reading order. */
export async function planSubsystems(codebase: Codebase): Promise<Subsystem[]> {
  const [graph, manifests] = await Promise.all([codebase.imports(), codebase.manifests()]);
  const files = significantFiles(codebase).sort((a, b) => comparePaths(a.path, b.path));
  if (files.length === 0) return [];
  const packages = new Set(manifests.map(({ folder }) => folder));
  const entryPoints = new Set(manifests.flatMap((manifest) => manifest.entryPoints));
  const parts = splitIntoParts("", files, { graph, packages, total: weightOf(files) });
  const groups = groupParts(parts, graph, entryPoints);
  const ordered = inReadingOrder(groups);
  const paths = pathsOf(ordered);
  const slugs = new Set([SHIPPING_SLUG]);
  const pages = titlesOf(ordered).map((title, index) => ({
    slug: claimSlug(title, slugs),
    title,
    paths: paths[index] ?? [],
  }));
  const pagesOf = matchPages(pages);
  return pages.map((page) => ({ ...page, purpose: undefined, covers: (path) => pagesOf(path).includes(page) }));
}

/** The core and the public API, then the rest by importance, and look-alikes last. */
function inReadingOrder(groups: readonly Group[]): Group[] {
  const main = mainFolders(groups.flatMap(({ parts }) => parts));
  const tier = ({ parts: [lead] }: Group): number => {
    if (!lead || lead.kind === "family") return 3;
    if (main.includes(lead.folder)) return 0;
    return FRONT_DOORS.has(fileNameOf(lead.folder)) ? 1 : 2;
  };
  return groups.toSorted((a, b) => tier(a) - tier(b) || b.importance - a.importance);
}
