import type { RepositoryConfig } from "./repository.ts";

/** The settings, and what was found of the wiki where `path` used to point. */
export interface LocatedConfig extends RepositoryConfig {
  /** The files that a change of `path` has left behind, each with the path where it now belongs. */
  strays?: ReadonlyMap<string, string>;
}

/** A deep wiki's pages live beside the front page, in a folder named after it: `docs/wiki/` for `docs/WIKI.md`. */
export function pagesFolder(frontPath: string): string {
  return frontPath.replace(/([^/]+)\.\w+$/, (_, name: string) => `${name.toLowerCase()}/`);
}

export function isWikiPath(path: string, config: Pick<LocatedConfig, "path" | "strays">): boolean {
  if (path === config.path || config.strays?.has(path)) return true;
  const folder = pagesFolder(config.path);
  return path.startsWith(folder) && /^[^/]+\.md$/.test(path.slice(folder.length));
}
