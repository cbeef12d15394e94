import { posix } from "node:path";
import { visit } from "unist-util-visit";
import { folderOf, isAtOrUnder } from "../../code/paths.ts";
import { guardTemplates, unguardTemplates } from "../safety/templates.ts";
import { type Block, isPersons, readBlocks } from "./blocks.ts";
import { botSections, type Document, readDocument, renderDocument } from "./document.ts";
import type { PageLocation } from "./draft.ts";
import {
  absoluteUrl,
  decodeUrl,
  draftUrl,
  isAboveRoot,
  publishedUrl,
  readPublishedTarget,
  readTarget,
} from "./link-target.ts";
import { mapUrls } from "./links.ts";
import { sketchOf } from "./similarity.ts";
import { keepAligned } from "./table.ts";

/** How the links of a page that has moved are to be read. */
export interface Rebase {
  /** Where the page is going. */
  location: PageLocation;
  /** The path from the root that a relative link means now. */
  resolve(url: string): string;
  /** Whether the page itself has moved, rather than only pages that it links. */
  hasMoved: boolean;
}

/** Lets a link that climbs out of the repository, as `../../issues` does on GitHub, climb as far from its new place. */
const DEEP_ROOT = "/_".repeat(20);

export function relativeUrls(block: Block): string[] {
  const urls: string[] = [];
  const collect = (url: string): string => {
    if (isRelative(url)) urls.push(url);
    return url;
  };
  visit(block.node, (node) => {
    if ("url" in node) collect(node.url);
    if (node.type === "html") mapUrls(node.value, collect);
  });
  return urls;
}

/** Changes links and nothing else in people's text. The bot's blocks stay the bot's. */
export function rebaseDocument(document: Document, rebase: Rebase): void {
  const changed = document.blocks.filter((block) => {
    const before = block.text;
    if (!block.marker) block.text = block.entry ? rebaseBots(block, rebase) : rebasePersons(block, rebase);
    return block.text !== before;
  });
  if (changed.length === 0) return;
  const reread = readDocument(renderDocument(document)).blocks;
  for (const block of changed) {
    const { hash, canonical, terms } = reread[document.blocks.indexOf(block)] ?? block;
    Object.assign(block, { hash, canonical, terms });
    if (!block.entry) continue;
    const { sketch } = block.entry;
    block.entry = { ...block.entry, hash, sketch: sketch.references ? sketchOf(terms) : sketch };
  }
}

/**
 * An editor that moves a file may update its links, which makes the bot's blocks look like a person's. `urlBefore`
 * undoes that, and a block that then matches an entry gets it back.
 */
export function reclaimBlocks(document: Document, urlBefore: (url: string) => string): void {
  for (const { blocks, state } of botSections(document).filter(({ state }) => state.removed.length > 0)) {
    for (const block of blocks.filter(isPersons)) {
      const text = mapUrls(block.text, (url) => (isRelative(url) ? urlBefore(url) : url));
      if (text === block.text) continue;
      // A row is a row only under its table's head.
      const head = block.kind === "row" ? document.blocks.find(({ group }) => group === block.group) : undefined;
      const hash = readBlocks(head ? `${head.text}\n${text}` : text).at(-1)?.hash;
      const index = state.removed.findIndex((entry) => entry.hash === hash);
      const [entry] = index === -1 ? [] : state.removed.splice(index, 1);
      if (entry) block.entry = { ...entry, hash: block.hash };
    }
  }
}

/** `url`, leading from `page` to `path`. Its query, its fragment and a final slash are kept as they were written. */
export function relativeUrl(url: string, page: string, path: string): string {
  const relative = posix.relative(`${DEEP_ROOT}/${folderOf(page)}`, `${DEEP_ROOT}/${path}`);
  const encoded = draftUrl({ path: relative });
  const isReadable = /\P{ASCII}/u.test(url);
  return (isReadable ? encoded.replace(/(?:%[89A-F]\w)+/g, decodeUrl) : encoded) + suffixOf(url);
}

function isRelative(url: string): boolean {
  // Braces are a template's, which gives the link its start.
  return readTarget(url) !== undefined && !/^[/?]|[{}]/.test(url);
}

function suffixOf(url: string): string {
  return /\/?(?:[?#].*)?$/s.exec(url)?.[0] ?? "";
}

function rebaseBots({ text, entry }: Block, { location, resolve, hasMoved }: Rebase): string {
  // A relative citation counts its lines at its entry's commit, so a permalink made from it must too.
  const published = { ...location, commit: entry?.commit ?? location.commit };
  const relinked = mapUrls(text, (url) => {
    const target = readPublishedTarget(url, location);
    if (!target || target.commit) return url;
    const path = isRelative(url) ? resolve(url) : target.path;
    return hasMoved || path !== target.path ? publishedUrl({ ...target, path }, published) : url;
  });
  return keepAligned(text, hasMoved ? guardTemplates(unguardTemplates(relinked), location.site) : relinked);
}

function rebasePersons({ text }: Block, { location, resolve, hasMoved }: Rebase): string {
  const { site, webUrl } = location;
  return mapUrls(text, (url) => {
    if (!isRelative(url)) return url;
    const path = resolve(url);
    if (hasMoved && site && !isAtOrUnder(path, site.root) && !isAboveRoot(path)) {
      const absolute = webUrl ? absoluteUrl({ path }, webUrl, "HEAD") : `/${draftUrl({ path })}`;
      const isImage = /\.(png|jpe?g|gif|svg|webp|avif)$/i.test(path);
      return (isImage ? absolute.replace("/blob/HEAD/", "/raw/HEAD/") : absolute) + suffixOf(url);
    }
    // `../docs/a.png` from docs/ is right on GitHub, but not in a site.
    const isRight = path === readTarget(url, folderOf(location.path))?.path && !(hasMoved && url.startsWith("../"));
    return isRight ? url : relativeUrl(url, location.path, path);
  });
}
