import type { Codebase, CodeFile } from "../../../code/codebase.ts";
import { fileNameOf, foldersAbove } from "../../../code/paths.ts";
import type { Topic } from "../../document/topic.ts";
import { historyOf } from "../stale/history.ts";
import { phraseOf } from "./names.ts";
import { matcherOf, matchPages } from "./page-paths.ts";
import { sizeOf } from "./split.ts";
import { claimSlug, isSignificant, SHIPPING_SLUG, significantFiles, wholeParts } from "./subsystem.ts";

/** A new folder gets a page from this size, or when it is a package. A smaller one joins its neighbours' page. */
const NEW_PAGE = { bytes: 16 * 1024, share: 0.02 };
const MAX_TOPICS = 24;

/** As `matchPages`, but significant source that no path matches goes to the topic that has most of its neighbours. */
export function assignTopics(topics: readonly Topic[], codebase: Codebase): (path: string) => Topic[] {
  const match = matchPages(topics);
  const counts = new Map<string, Map<Topic, number>>();
  for (const { path } of significantFiles(codebase)) {
    for (const topic of match(path)) {
      for (const folder of foldersAbove(path)) {
        const inFolder = counts.get(folder) ?? new Map<Topic, number>();
        counts.set(folder, inFolder.set(topic, (inFolder.get(topic) ?? 0) + 1));
      }
    }
  }
  return (path) => {
    const file = codebase.files.get(path);
    if (match(path).length > 0 || !file || !isSignificant(file)) return match(path);
    const neighbours = counts.get(foldersAbove(path).find((folder) => counts.has(folder)) ?? "") ?? [];
    return [...neighbours]
      .sort((left, right) => right[1] - left[1])
      .slice(0, 1)
      .map(([topic]) => topic);
  };
}

/** The significant source that no topic names, as few files and folders, the largest first. */
export function unplannedParts(topics: readonly Topic[], codebase: Codebase): { path: string; files: CodeFile[] }[] {
  const match = matchPages(topics);
  const files = significantFiles(codebase);
  const left = files.filter(({ path }) => match(path).length === 0);
  const named = files.map(({ path }) => path).filter((path) => match(path).length > 0);
  const parts = new Map(wholeParts(left, named).map((path): [string, CodeFile[]] => [path, []]));
  for (const file of left)
    parts.get([file.path, ...foldersAbove(file.path)].find((path) => parts.has(path)) ?? "")?.push(file);
  return [...parts]
    .map(([path, own]) => ({ path, files: own }))
    .sort((one, other) => sizeOf(other.files) - sizeOf(one.files));
}

/** Brings a plan up to the commit: paths follow renames, a topic whose code is gone goes, and a new subsystem gets one. */
export async function currentTopics(
  topics: readonly Topic[],
  since: string | undefined,
  codebase: Codebase,
): Promise<Topic[]> {
  const history = historyOf(codebase);
  const kept: Topic[] = [];
  for (const topic of topics) {
    const paths: string[] = [];
    for (const path of topic.paths) {
      // A glob moves with the folder that it starts in.
      const [, fixed = path, glob = ""] = /^([^*]*)(\/[^/]*\*.*)$/.exec(path) ?? [];
      const start = matchesAnyFile(path, codebase) ? fixed : since && (await history(since))?.pathNow(fixed);
      const now = start && start + glob;
      if (now && matchesAnyFile(now, codebase)) paths.push(now);
    }
    if (paths.length > 0 || (topic.slug === SHIPPING_SLUG && topic.paths.length === 0))
      kept.push({ ...topic, paths: [...new Set(paths)] });
  }

  const parts = unplannedParts(kept, codebase).filter(({ path }) => !codebase.files.has(path));
  if (parts.length === 0) return kept;
  const packages = new Set((await codebase.manifests()).map(({ folder }) => folder));
  const least = Math.max(NEW_PAGE.bytes, sizeOf(significantFiles(codebase)) * NEW_PAGE.share);
  const slugs = new Set([SHIPPING_SLUG, ...kept.map(({ slug }) => slug)]);
  const added = parts
    .filter(({ path, files }) => packages.has(path) || sizeOf(files) >= least)
    .slice(0, Math.max(0, MAX_TOPICS - kept.length))
    .map(({ path }): Topic => {
      const title = phraseOf(fileNameOf(path));
      return { slug: claimSlug(title, slugs), title, paths: [path], sections: [], weight: 1 };
    });
  // The page on building and shipping stays last.
  const isShipping = ({ slug }: Topic): boolean => slug === SHIPPING_SLUG;
  return [...kept.filter((topic) => !isShipping(topic)), ...added, ...kept.filter(isShipping)];
}

export function matchesAnyFile(pattern: string, { files }: Codebase): boolean {
  const matches = matcherOf(pattern);
  for (const { path, excluded } of files.values()) if (!excluded && matches(path)) return true;
  return false;
}
