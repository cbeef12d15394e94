import type { Document } from "./document.ts";
import type { PageLocation } from "./draft.ts";

const PERMALINKS = /<link\|(https?:\/\/[^/]+\/[^/]+\/[^/]+)\/blob\/[0-9a-f]{40,64}\//g;
const ALL_LINKS = /<link\|(https?:\/\/[^/]+\/[^/]+\/[^/]+)\/(?:blob|tree)\/(?:[0-9a-f]{40,64}|HEAD)\b/g;

/**
 * Adds what the page itself knows of the repository's address. Its absolute links must still be read in a fork, after a
 * rename, and in a clone with no remote; and in a site, such a clone needs an address to write new ones with.
 */
export function locatePage(given: PageLocation, { blocks }: Document): PageLocation {
  const counts = new Map<string, number>();
  for (const { canonical } of blocks.filter(({ entry }) => entry)) {
    for (const [, url = ""] of canonical.matchAll(given.site ? ALL_LINKS : PERMALINKS))
      counts.set(url, (counts.get(url) ?? 0) + 1);
  }
  const writtenFor = [...counts].sort((left, right) => right[1] - left[1])[0]?.[0];
  const webUrl = given.webUrl ?? (given.site && (writtenFor ?? given.site.webUrl));
  return { ...given, webUrl, writtenFor };
}
