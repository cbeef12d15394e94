import type { Code, Html, Link, Nodes, Parents, PhrasingContent, Root, RootContent } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { SKIP, visit } from "unist-util-visit";
import type { Evidence } from "../document/draft.ts";
import { isOutside } from "../document/link-target.ts";
import { withoutHidden } from "./text.ts";

type Removal = Evidence["removed"][number];

interface SanitizeState {
  definitions: Map<string, string>;
  removed: Removal[];
}

const MAX_DEPTH = 24;
const HOLDS_BLOCKS = new Set(["root", "blockquote", "listItem"]);
const NEEDS_CONTENT = /^(paragraph|heading|emphasis|strong|delete|blockquote|list|listItem)$/;
/** Fences that GitHub or a site generator would run, draw or apply instead of showing. */
const ACTIVE_FENCE = /^(math|geojson|topojson|stl|suggestion|mdx-code-block|eval.rst)$/i;
/** GitHub's alerts need a line break that we do not keep, and no other renderer knows them. */
const ALERT = /^\[!(NOTE|TIP|IMPORTANT|WARNING|CAUTION)\]/;
const RUN_ON_ADDRESS = /^(https?:[!-~]+)([\u3000-\uD7AF\uFF00-\uFFEF].*)$/;
const FORGED_MARKER = /<!--\s{0,20}\/?wikiwright.*?(-->|$)|\[[^\]\n]{1,40}\]:[^\n]{0,20}wikiwright[^\n]*/gis;

const TAG = /^<(\/?)([a-z][a-z\d-]*)([^>]*)>$/i;
/** Elements whose content is not meant to be read. */
const HIDDEN_ELEMENTS = new Set([
  "script",
  "style",
  "iframe",
  "object",
  "svg",
  "math",
  "template",
  "textarea",
  "noscript",
]);
const SPACING = new Set(["br", "hr", "wbr"]);

/** Reduces a tree, in place, to the Markdown that we publish. Returns the removals that are worth reporting. */
export function sanitize(tree: Root): Removal[] {
  const state: SanitizeState = { definitions: new Map(), removed: [] };
  tree.children = tree.children.filter((node) => !isDeeperThan(node, MAX_DEPTH));
  visit(tree, "definition", ({ identifier, url }) => {
    if (!state.definitions.has(identifier)) state.definitions.set(identifier, url);
  });
  cleanChildren(tree, state);
  return state.removed;
}

export function replaceLinks(tree: Nodes, replace: (link: Link) => PhrasingContent[]): void {
  visit(tree, "link", (link, index, parent) => {
    if (!parent || index === undefined) return undefined;
    const replacement = replace(link);
    parent.children.splice(index, 1, ...replacement);
    return [SKIP, index + replacement.length];
  });
  // Joins adjacent text nodes. Otherwise `@` and `name` would each look harmless, and GitHub would see a mention.
  visit(tree, (node) => {
    if ("children" in node) setChildren(node, joinNeighbours(node.children));
  });
}

function isDeeperThan(node: Nodes, depth: number): boolean {
  return depth < 0 || ("children" in node && node.children.some((child) => isDeeperThan(child, depth - 1)));
}

function setChildren(parent: Parents, children: RootContent[]): void {
  // Each node is only ever replaced by nodes that may stand where it stood.
  (parent.children as RootContent[]) = children;
}

function cleanChildren(parent: Parents, state: SanitizeState): void {
  const children = HOLDS_BLOCKS.has(parent.type) ? parent.children : withoutInlineHtml(parent.children);
  const cleaned = joinNeighbours(children.flatMap((child) => clean(child, state)));
  for (const child of cleaned) {
    if (child.type === "text") child.value = withoutComments(child.value).replace(/[ \t\n]+/g, " ");
  }
  if (parent.type === "paragraph" || parent.type === "heading" || parent.type === "tableCell") trimEdges(cleaned);
  const nonEmpty = cleaned.filter((child) => child.type !== "text" || child.value !== "");
  setChildren(parent, nonEmpty);
}

function clean(node: RootContent, state: SanitizeState): RootContent[] {
  switch (node.type) {
    case "html":
      if (withoutComments(node.value).trim()) state.removed.push({ text: node.value, reason: "raw HTML" });
      return [];
    case "footnoteDefinition":
      state.removed.push({ text: plainText(node), reason: "a footnote" });
      return [];
    case "break":
      return [{ type: "text", value: " " }];
    case "text":
      return [{ ...node, value: withoutHidden(node.value) }];
    case "inlineCode":
    case "code":
      return cleanCode(node);
    case "image":
      return cleanImage(node.url, node.alt, state);
    case "imageReference":
      return cleanImage(state.definitions.get(node.identifier) ?? "", node.alt, state);
    case "link":
      return cleanLink(node.url, node.children, state).flatMap(endBareAddress);
    case "linkReference":
      return cleanLink(state.definitions.get(node.identifier) ?? "", node.children, state);
    default:
      // Any other leaf is dropped: link definitions, footnote references and horizontal rules.
      if (!("children" in node)) return [];
      cleanChildren(node, state);
      return node.children.length === 0 && NEEDS_CONTENT.test(node.type) ? [] : [node];
  }
}

function cleanCode(node: Extract<RootContent, { type: "code" | "inlineCode" }>): RootContent[] {
  const value = withoutHidden(node.value).replace(FORGED_MARKER, "…");
  if (value.trim() === "") return [];
  if (node.type === "inlineCode") return [{ type: "inlineCode", value: value.replaceAll("\n", " ") }];
  return [{ type: "code", lang: fenceLanguage(node), value }];
}

function fenceLanguage({ lang }: Code): string | undefined {
  const language = /^[\w+#-]+/.exec(lang ?? "")?.[0].toLowerCase();
  if (language === "mmd") return "mermaid";
  return language && ACTIVE_FENCE.test(language) ? "text" : language;
}

/** An image in the repository becomes a link to it. Any other is dropped: its host could track the readers. */
function cleanImage(url: string, alt: string | null | undefined, state: SanitizeState): RootContent[] {
  if (!isOutside(tidyUrl(url))) return cleanLink(url, [{ type: "text", value: alt ?? "" }], state);
  state.removed.push({ text: alt || "(an image)", reason: "an image from another host" });
  return [];
}

function cleanLink(givenUrl: string, children: PhrasingContent[], state: SanitizeState): RootContent[] {
  const link: Link = { type: "link", url: tidyUrl(givenUrl), children };
  cleanChildren(link, state);
  replaceLinks({ type: "paragraph", children: link.children }, (inner) => inner.children);
  if (link.url === "" || (isOutside(link.url) && !/^https?:\/\//i.test(link.url))) return link.children;
  if (plainText(link).trim() === "") link.children = [{ type: "text", value: withoutComments(link.url) }];
  return [link];
}

/** In a language written without spaces, a bare address runs on into the rest of the sentence. */
function endBareAddress(node: RootContent): RootContent[] {
  const [, url, rest] = (node.type === "link" && plainText(node) === node.url && RUN_ON_ADDRESS.exec(node.url)) || [];
  if (!url || !rest) return [node];
  return [
    { type: "link", url, children: [{ type: "text", value: url }] },
    { type: "text", value: rest },
  ];
}

/** Reads a URL as a browser would, and encodes what Liquid or a table would read instead. */
function tidyUrl(url: string): string {
  return withoutHidden(url)
    .replace(/[\t\n]/g, "")
    .trim()
    .replaceAll("\\", "/")
    .replace(/^\/\//, "https://")
    .replace(/[{}|<>` ]/g, encodeURIComponent);
}

function joinNeighbours(nodes: readonly RootContent[]): RootContent[] {
  const joined: RootContent[] = [];
  for (const node of nodes) {
    const previous = joined.at(-1);
    const isJoinable = node.type === "text" || node.type === "inlineCode";
    if (isJoinable && previous?.type === node.type) previous.value += node.value;
    else joined.push(node);
  }
  return joined;
}

function trimEdges(nodes: RootContent[]): void {
  const [first, last] = [nodes[0], nodes.at(-1)];
  if (first?.type === "text") first.value = first.value.replace(ALERT, "").trimStart();
  if (last?.type === "text") last.value = last.value.trimEnd();
}

function withoutComments(text: string): string {
  let rest = text;
  // Taking one comment out can bring the halves of another together.
  while (rest.includes("<!--")) rest = rest.replace(/<!--.*?(-->|$)/gs, "");
  return rest;
}

/**
 * Takes the HTML out of a run of inline nodes. Markup goes and its words stay. A lone, plain tag is a word of the
 * sentence, as in `Vec<String>` or "injects a <script> tag", so it stays as code.
 */
function withoutInlineHtml(nodes: readonly RootContent[]): RootContent[] {
  const closed = new Set(nodes.map(readTag).flatMap((tag) => (tag?.isClosing ? [tag.name] : [])));
  const kept: RootContent[] = [];
  let hiddenUntil: string | undefined;

  for (const node of nodes) {
    const tag = readTag(node);
    if (hiddenUntil) {
      if (tag?.isClosing && tag.name === hiddenUntil) hiddenUntil = undefined;
    } else if (node.type !== "html") {
      kept.push(node);
    } else if (tag && closed.has(tag.name)) {
      if (!tag.isClosing && HIDDEN_ELEMENTS.has(tag.name)) hiddenUntil = tag.name;
    } else if (tag?.isPlain) {
      kept.push(asWord(node, tag.name, kept.at(-1)));
    }
  }
  return kept;
}

function readTag(node: RootContent): { name: string; isClosing: boolean; isPlain: boolean } | undefined {
  const [, slash, name, attributes = ""] = (node.type === "html" && TAG.exec(node.value)) || [];
  return name ? { name: name.toLowerCase(), isClosing: slash === "/", isPlain: !attributes.includes("=") } : undefined;
}

function asWord(node: Html, name: string, previous: RootContent | undefined): RootContent {
  if (SPACING.has(name)) return { type: "text", value: " " };
  const isTypeArgument = previous?.type === "text" && /\w$/.test(previous.value) && /^<[A-Z]/.test(node.value);
  return { type: isTypeArgument ? "text" : "inlineCode", value: node.value };
}
