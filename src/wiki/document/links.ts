import type { Definition, Image, Link, PhrasingContent } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { mapEvidence } from "../diagram/evidence.ts";
import { guardKind, guardLiquid, rejoinLiquid } from "../safety/liquid.ts";
import { replaceLinks, sanitize } from "../safety/sanitize.ts";
import { guardTemplates, unguardTemplates } from "../safety/templates.ts";
import { disableGitHubReferences, isIssueUrl } from "../safety/text.ts";
import type { PageLocation } from "./draft.ts";
import {
  absoluteUrl,
  draftUrl,
  isOutside,
  type LinkTarget,
  leavesSite,
  publishedUrl,
  readPublishedTarget,
  readTarget,
} from "./link-target.ts";
import { parseMarkdown, spanOf, splitBlocks, writeMarkdown } from "./markdown.ts";
import { writeForPage } from "./page-style.ts";
import { compactTable, keepAligned } from "./table.ts";

export interface RepositoryLink extends LinkTarget {
  /** The link's words, as plain text. */
  text: string;
}

type LinkNode = Link | Image | Definition;

const URL_ATTRIBUTE = /(\s(?:href|src|srcset|poster)\s*=\s*["']?)((?<=")[^"]*|(?<=')[^']*|[^\s"'>]+)/gi;

interface Splice {
  start: number;
  end: number;
  text: string;
}

/** Draft Markdown as it appears on a page: links to lines become permalinks, others relative unless they leave its site. */
export function publishBlock(draftMarkdown: string, location: PageLocation): string {
  const tree = parseMarkdown(draftMarkdown);
  sanitize(tree);
  visit(tree, "link", (link) => {
    const target = readTarget(link.url);
    if (target) link.url = publishedUrl(target, location);
  });
  visit(tree, "code", (code) => {
    if (code.lang === "mermaid")
      code.value = mapEvidence(code.value, (target) => ({ ...target, commit: location.commit }));
  });
  const blocks = tree.children.map(writeForPage);
  return blocks.map((text) => guardLiquid(keepAligned(text, guardTemplates(text, location.site)))).join("\n\n");
}

/** Published text from before the page's site or address was known, changed only where the site would fail on it. */
export function fitToSite(published: string, location: PageLocation): string {
  if (!location.site) return published;
  const splices = findLinks(published, location)
    .filter(({ node, link }) => !isOutside(node.url) && leavesSite(link, location))
    .map(({ node, link }) => spliceUrl(published, node, publishedUrl(link, location)));
  return keepAligned(published, guardTemplates(applySplices(published, splices), location.site));
}

/** The reverse of `publishBlock`. Line numbers stay as they were written, whatever commit they count from. */
export function toDraft(published: string, location: PageLocation): string {
  const unguarded = splitBlocks(published)
    .filter(({ node }) => !guardKind(node))
    .map(({ node }) => unguardTemplates(rejoinLiquid(published.slice(spanOf(node).start, spanOf(node).end))))
    .map((text) => (text.startsWith("|") ? compactTable(text) : text))
    .join("\n\n");
  const splices = findLinks(unguarded, location).map(({ node, link }) => spliceUrl(unguarded, node, draftUrl(link)));
  return mapEvidence(applySplices(unguarded, splices), (target) => ({ ...target, commit: undefined }));
}

export function readLinks(published: string, location: PageLocation): RepositoryLink[] {
  return findLinks(published, location).map(({ link }) => link);
}

/** Rewrites each link with the fields that `change` returns for it, and keeps every other byte. */
export function retarget(
  published: string,
  location: PageLocation,
  change: (link: RepositoryLink) => Partial<RepositoryLink> | undefined,
): string {
  const splices = findLinks(published, location).flatMap(({ node, link }) => {
    const changed = { ...link, ...change(link) };
    const url = publishedUrl(changed, location);
    return [
      ...(changed.text === link.text ? [] : spliceText(node, changed.text)),
      ...(url === publishedUrl(link, location) ? [] : [spliceUrl(published, node, url)]),
    ];
  });
  return keepAligned(
    published,
    mapEvidence(applySplices(published, splices), (link) => ({ ...link, ...change(link) })),
  );
}

/** Replaces the address of every link, image and definition, in HTML too, and keeps every other byte. */
export function mapUrls(published: string, change: (url: string) => string): string {
  if (!/\][(:]|</.test(published)) return published;
  const splices: Splice[] = [];
  visit(parseMarkdown(published), (node) => {
    if (node.type === "html") {
      const { start, end } = spanOf(node);
      splices.push({ start, end, text: mapHtmlUrls(published.slice(start, end), change) });
    } else if (node.type === "link" || node.type === "image" || node.type === "definition") {
      const url = change(node.url);
      if (url !== node.url) splices.push(spliceUrl(published, node, url));
    }
  });
  return applySplices(published, splices);
}

function mapHtmlUrls(html: string, change: (url: string) => string): string {
  return html.replace(/<[a-z][^<>]*>/gi, (tag) =>
    tag.replace(URL_ATTRIBUTE, (_, opening: string, value: string) => {
      const isList = /srcset/i.test(opening);
      return opening + (isList ? value.replace(/(?<=^\s?|,\s?)[^\s,]+/g, change) : change(value));
    }),
  );
}

/** Draft Markdown for a comment or a check run, where links must be absolute and `@name` would notify someone. */
export function publishForComment(draftMarkdown: string, at: Pick<PageLocation, "webUrl" | "commit">): string {
  const tree = parseMarkdown(draftMarkdown);
  sanitize(tree);
  replaceLinks(tree, (link) => {
    const target = readTarget(link.url);
    if (target && at.webUrl) return [{ ...link, url: absoluteUrl(target, at.webUrl, at.commit) }];
    return isOutside(link.url) && !isIssueUrl(link.url) ? [link] : link.children;
  });
  visit(tree, "text", (node) => {
    node.value = disableGitHubReferences(node.value);
  });
  return writeMarkdown(tree);
}

function findLinks(published: string, location: PageLocation): { node: LinkNode; link: RepositoryLink }[] {
  const found: { node: LinkNode; link: RepositoryLink }[] = [];
  visit(parseMarkdown(published), (node) => {
    if (node.type !== "link" && node.type !== "image" && node.type !== "definition") return;
    const target = readPublishedTarget(node.url, location);
    if (target) found.push({ node, link: { text: plainText(node), ...target } });
  });
  return found;
}

function spliceUrl(text: string, node: LinkNode, url: string): Splice {
  const { start, end } = spanOf(node);
  const label = node.type === "link" ? node.children.at(-1) : undefined;
  const from = label ? spanOf(label).end : start;
  const match = /(\][(:]\s*)(<[^>\n]*>|\S+)/.exec(text.slice(from, node.type === "definition" ? end : end - 1));
  if (!match) return { start, end, text: `[${url}](${url})` };
  const [, opening = "", destination = ""] = match;
  const urlStart = from + match.index + opening.length;
  return { start: urlStart, end: urlStart + destination.length, text: url };
}

function spliceText(node: LinkNode, value: string): Splice[] {
  const [first, last] = node.type === "link" ? [node.children[0], node.children.at(-1)] : [];
  if (!first || !last) return [];
  const label: PhrasingContent = { type: first === last && first.type === "inlineCode" ? "inlineCode" : "text", value };
  const link = writeMarkdown({ type: "paragraph", children: [{ type: "link", url: "", children: [label] }] });
  return [{ start: spanOf(first).start, end: spanOf(last).end, text: link.slice("[".length, -"]()".length) }];
}

function applySplices(text: string, splices: Splice[]): string {
  let result = "";
  let position = 0;
  for (const splice of splices.toSorted((left, right) => left.start - right.start)) {
    if (splice.start < position) continue;
    result += text.slice(position, splice.start) + splice.text;
    position = splice.end;
  }
  return result + text.slice(position);
}
