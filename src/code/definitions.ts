import { escapeRegExp } from "../text.ts";
import type { Codebase, Definition } from "./codebase.ts";

export interface Located {
  path: string;
  definition: Definition;
}

/** Each file that may hold the definition has to be parsed. */
const MAX_FILES_PARSED = 40;

export function wholeWord(name: string): RegExp {
  return new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`);
}

/** Where `parse` or `Url.parse` is defined, among the paths that `where` accepts. Source files come first. */
export async function findDefinitions(
  codebase: Codebase,
  names: readonly string[],
  where: (path: string) => boolean = () => true,
): Promise<Located[]> {
  const [name = "", owner] = names.toReversed();
  const definedIn = async (paths: string[]): Promise<Located[]> => {
    const outlined = paths.slice(0, MAX_FILES_PARSED).map(async (path) => {
      const definitions = (await codebase.outline(path))?.definitions ?? [];
      return definitions
        .filter((each) => each.name.split(/\.|::/).at(-1) === name)
        .map((definition) => ({ path, definition }));
    });
    return (await Promise.all(outlined)).flat();
  };
  const ownedAmong = (all: Located[]): Located[] =>
    all.filter(({ definition }) => !owner || wholeWord(owner).test(`${definition.parent} ${definition.name}`));

  const sources = [...codebase.files.values()].filter(({ role, path }) => role === "source" && where(path));
  const scans = await codebase.scan(sources.map(({ path }) => path));
  const scanned = await definedIn([...scans].flatMap(([path, { defines }]) => (defines.includes(name) ? path : [])));
  if (ownedAmong(scanned).length > 0) return ownedAmong(scanned);

  // The quick scan misses some methods, and does not look at tests or build files.
  const hits = await codebase.search(wholeWord(owner ?? name), { limit: MAX_FILES_PARSED, perFile: 1, where });
  const searched = await definedIn(hits.map(({ path }) => path));
  return [ownedAmong(searched), scanned].find((found) => found.length > 0) ?? searched;
}
