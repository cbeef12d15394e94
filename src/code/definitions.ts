import { escapeRegExp } from "../text.ts";
import type { Codebase, Definition, OutlineOptions } from "./codebase.ts";

export interface Located {
  path: string;
  definition: Definition;
}

/** Each file that may hold the definition has to be parsed. */
const MAX_FILES_PARSED = 40;

export function wholeWord(name: string): RegExp {
  return new RegExp(`(?<![\\w$])${escapeRegExp(name)}(?![\\w$])`);
}

/**
 * Where `parse` or `Url.parse` is defined, among the paths that `where` accepts. Source files come first.
 * With `nested`, a name that no outline lists is then looked for inside functions.
 */
export async function findDefinitions(
  codebase: Codebase,
  names: readonly string[],
  where: (path: string) => boolean = () => true,
  { nested }: OutlineOptions = {},
): Promise<Located[]> {
  const [name = "", owner] = names.toReversed();
  const definedIn = async (paths: string[], options?: OutlineOptions): Promise<Located[]> => {
    const outlined = paths.slice(0, MAX_FILES_PARSED).map(async (path) => {
      const definitions = (await codebase.outline(path, options))?.definitions ?? [];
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
  const likely = [...scans].flatMap(([path, { defines }]) => (defines.includes(name) ? path : []));
  const scanned = await definedIn(likely);
  if (ownedAmong(scanned).length > 0) return ownedAmong(scanned);

  // The quick scan misses some methods, and does not look at tests or build files.
  const hits = await codebase.search(wholeWord(owner ?? name), { limit: MAX_FILES_PARSED, perFile: 1, where });
  const mentioning = hits.map(({ path }) => path);
  const searched = await definedIn(mentioning);
  if (ownedAmong(searched).length > 0) return ownedAmong(searched);

  const inner = nested ? await definedIn([...new Set([...likely, ...mentioning])], { nested }) : [];
  return [ownedAmong(inner), scanned, searched].find((found) => found.length > 0) ?? inner;
}
