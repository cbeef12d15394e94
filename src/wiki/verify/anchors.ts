import type { Root } from "mdast";
import { decodeUrl } from "../document/link-target.ts";
import { anchorsOf, headingsOf, parseMarkdown } from "../document/markdown.ts";
import { replaceLinks } from "../safety/sanitize.ts";

/** Where a link can land in a Markdown file: its headings, and the HTML anchors that people add. */
export function anchorsIn(markdown: string): string[] {
  const explicit = [...markdown.matchAll(/\s(?:id|name)=["']([^"'\n]{1,200})["']/g)].map(([, id = ""]) => id);
  return [...anchorsOf(headingsOf(parseMarkdown(markdown))), ...explicit];
}

/** Removals can take away a heading that a sound link pointed to. */
export function unlinkDeadAnchors(tree: Root, anchors: readonly string[]): void {
  const isDead = (url: string): boolean => url.startsWith("#") && !anchors.includes(decodeUrl(url.slice(1)));
  replaceLinks(tree, (link) => (isDead(link.url) ? link.children : [link]));
}
