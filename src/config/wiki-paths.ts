import type { RepositoryConfig } from "./repository.ts";

/** A deep wiki's pages live beside the front page, in a folder named after it: `docs/wiki/` for `docs/WIKI.md`. */
export function pagesFolder(frontPath: string): string {
  return frontPath.replace(/([^/]+)\.\w+$/, (_, name: string) => `${name.toLowerCase()}/`);
}

export function isWikiPath(path: string, config: Pick<RepositoryConfig, "path">): boolean {
  const folder = pagesFolder(config.path);
  return path === config.path || (path.startsWith(folder) && /^[^/]+\.md$/.test(path.slice(folder.length)));
}
