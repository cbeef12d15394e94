import GithubSlugger from "github-slugger";
import { LRUCache } from "lru-cache";
import type { Nodes, Root, RootContent, Text } from "mdast";
import { fromMarkdown } from "mdast-util-from-markdown";
import { gfmFromMarkdown, gfmToMarkdown } from "mdast-util-gfm";
import { type Info, type Options, type State, toMarkdown } from "mdast-util-to-markdown";
import { toString as plainText } from "mdast-util-to-string";
import { gfm } from "micromark-extension-gfm";
import { visit } from "unist-util-visit";
import { guardKind } from "../safety/liquid.ts";

interface MarkdownBlock {
  node: RootContent;
  /** Offsets into the text. They take in the Liquid guards around the node, which belong to it. */
  start: number;
  end: number;
  text: string;
}

export interface PageHeading {
  depth: number;
  /** Plain text, not Markdown. */
  text: string;
}

const BYTE_ORDER_MARK = "\uFEFF";

const READING = {
  extensions: [gfm()],
  // The second autolink pass makes nodes that have no position, and edits are spliced in by position.
  mdastExtensions: gfmFromMarkdown().map((extension) => ({ ...extension, transforms: [] })),
};

// Padding is added only on a page: see page-style.ts.
export const GFM_WRITING = gfmToMarkdown({ tablePipeAlign: false });

const WRITING: Options = {
  bullet: "-",
  rule: "-",
  // MDX has no `<https://…>` links.
  resourceLink: true,
  extensions: [GFM_WRITING],
  unsafe: [
    // MDX reads these as expressions, tags and module code; Liquid reads `{{` and `{%`.
    { character: "{", inConstruct: "phrasing" },
    { character: "%", before: "\\{", inConstruct: "phrasing" },
    { character: "<", inConstruct: "phrasing" },
    { character: "i", after: "mport ", atBreak: true },
    { character: "e", after: "xport ", atBreak: true },
  ],
};

/** A run parses the same page and blocks many times. Trees are kept as JSON, since callers change theirs. */
const recentTrees = new LRUCache<string, string>({
  maxSize: 2 ** 22,
  sizeCalculation: (json, text) => json.length + text.length,
});

/** GitHub-flavoured Markdown. Every node's offsets index `text`, a byte-order mark included. */
export function parseMarkdown(text: string): Root {
  const known = recentTrees.get(text);
  if (known) return JSON.parse(known);
  const tree = parseAnew(text);
  try {
    recentTrees.set(text, JSON.stringify(tree));
  } catch {
    // It is nested too deeply for JSON.
  }
  return tree;
}

function parseAnew(text: string): Root {
  const tree = fromMarkdown(text, READING);
  if (text.startsWith(BYTE_ORDER_MARK)) {
    visit(tree, (node) => {
      if (!node.position) return;
      const { start, end } = spanOf(node);
      node.position = {
        start: { ...node.position.start, offset: start + 1 },
        end: { ...node.position.end, offset: end + 1 },
      };
    });
  }
  return tree;
}

/** Markdown that GitHub and MDX read alike, with no final line end. */
export function writeMarkdown(node: Nodes): string {
  return writeMarkdownWith({}, node);
}

export function writeMarkdownWith(handlers: Options["handlers"], node: Nodes): string {
  return toMarkdown(node, { ...WRITING, handlers: { text: writeText, ...handlers } }).trimEnd();
}

function writeText(node: Text, _parent: unknown, state: State, info: Info): string {
  // An underscore inside a word never starts emphasis, and `snake\_case` is hard on a reviewer.
  return state.safe(node.value, info).replace(/(?<=[\p{L}\p{N}])\\_(?=[\p{L}\p{N}])/gu, "_");
}

export function spanOf(node: Nodes): { start: number; end: number } {
  return { start: node.position?.start.offset ?? 0, end: node.position?.end.offset ?? 0 };
}

export function splitBlocks(text: string): MarkdownBlock[] {
  const nodes = parseMarkdown(text).children;
  const isGuarded = (index: number): boolean =>
    guardKind(nodes[index - 1]) === "open" && guardKind(nodes[index + 1]) === "close" && !guardKind(nodes[index]);

  return nodes.flatMap((node, index) => {
    if (isGuarded(index + 1) || isGuarded(index - 1)) return [];
    const reach = isGuarded(index) ? 1 : 0;
    const { start } = spanOf(nodes[index - reach] ?? node);
    const { end } = spanOf(nodes[index + reach] ?? node);
    return [{ node, start, end, text: text.slice(start, end) }];
  });
}

export function headingsOf(tree: Nodes): PageHeading[] {
  const headings: PageHeading[] = [];
  visit(tree, "heading", (node) => {
    headings.push({ depth: node.depth, text: plainText(node, { includeHtml: false }) });
  });
  return headings;
}

/** The anchors GitHub gives a page's headings. A repeated heading's anchor depends on those before it. */
export function anchorsOf(headings: readonly PageHeading[]): string[] {
  const slugger = new GithubSlugger();
  return headings.map((heading) => slugger.slug(heading.text));
}

/** One list of links to the H2s, with their H3s beneath. Give it all of the page's headings, in order. */
export function tableOfContents(headings: readonly PageHeading[]): string {
  const anchors = anchorsOf(headings);
  const firstSection = headings.findIndex((heading) => heading.depth === 2);
  const lines = headings.flatMap(({ depth, text }, index) => {
    const isListed = firstSection >= 0 && index >= firstSection && (depth === 2 || depth === 3);
    if (!isListed) return [];
    const link = writeMarkdown({
      type: "paragraph",
      children: [{ type: "link", url: `#${anchors[index]}`, children: [{ type: "text", value: text }] }],
    });
    return [`${depth === 3 ? "  " : ""}- ${link}`];
  });
  return lines.join("\n");
}
