import type { Code, Heading, List, Nodes, Paragraph, Root, RootContent, TableRow } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { SKIP, visit } from "unist-util-visit";
import { writeMarkdown } from "../document/markdown.ts";

/** The smallest piece of a page that can be repaired or removed alone. A list item's text is a paragraph. */
export type Unit = Paragraph | Heading | Code | TableRow;

/** An empty array removes the unit. */
type Replacements = ReadonlyMap<Nodes, RootContent[]>;

export function unitsOf(tree: Root): Unit[] {
  const units: Unit[] = [];
  visit(tree, (node) => {
    const isUnit =
      node.type === "paragraph" || node.type === "heading" || node.type === "code" || node.type === "tableRow";
    if (!isUnit) return undefined;
    units.push(node);
    return SKIP;
  });
  return units;
}

export function writeUnit(node: Unit): string {
  if (node.type !== "tableRow") return writeMarkdown(node);
  return writeMarkdown({ type: "table", children: [node] }).split("\n")[0] ?? "";
}

export function unitText(node: Unit): string {
  return node.type === "tableRow" ? node.children.map((cell) => plainText(cell)).join(" | ") : plainText(node);
}

/** Applies the replacements, then removes the headings, lead-ins, lists and tables that are left with no content. */
export function replaceUnits(tree: Root, replacements: Replacements): void {
  tree.children = joinLists(withoutEmptyHeadings(rebuildAll(tree.children, replacements), tree.children));
}

function rebuildAll(nodes: readonly RootContent[], replacements: Replacements): RootContent[] {
  const rebuilt: RootContent[] = [];
  let previous: RootContent[] = [];
  for (const node of nodes) {
    const current = rebuild(node, replacements);
    if (current.length === 0 && node.type !== "paragraph" && isLeadIn(previous.at(-1))) rebuilt.pop();
    rebuilt.push(...current);
    previous = current;
  }
  return rebuilt;
}

function rebuild(node: RootContent, replacements: Replacements): RootContent[] {
  const replacement = replacements.get(node);
  if (replacement) return replacement;
  const isContainer =
    node.type === "list" || node.type === "listItem" || node.type === "blockquote" || node.type === "table";
  if (!isContainer) return [node];

  const [first] = node.children;
  const children = rebuildAll(node.children, replacements);
  const hasLostFirst = first !== undefined && replacements.get(first)?.length === 0;
  // An item whose text was removed is replaced by its sub-items. A table with no header or no rows is removed.
  if (node.type === "listItem" && hasLostFirst) return children.filter(isList).flatMap((list) => list.children);
  if (children.length === 0 || (node.type === "table" && (hasLostFirst || children.length === 1))) return [];
  return [Object.assign({ ...node }, { children })];
}

function isList(node: RootContent | undefined): node is List {
  return node?.type === "list";
}

function isLeadIn(node: RootContent | undefined): boolean {
  return node?.type === "paragraph" && /^[^.。]*[:：]$/.test(plainText(node));
}

function withoutEmptyHeadings(nodes: RootContent[], original: readonly RootContent[]): RootContent[] {
  const kept: RootContent[] = [];
  for (const node of nodes.toReversed()) {
    const next = kept.at(-1);
    const isEmpty = node.type === "heading" && (!next || (next.type === "heading" && next.depth <= node.depth));
    // An edit may consist of a heading alone.
    if (!isEmpty || original.at(-1) === node) kept.push(node);
  }
  return kept.reverse();
}

/** Two lists that end up side by side would be read back as one, so they are written as one. */
function joinLists(nodes: readonly RootContent[]): RootContent[] {
  const joined: RootContent[] = [];
  for (const node of nodes) {
    const previous = joined.at(-1);
    if (isList(previous) && isList(node) && previous.ordered === node.ordered) previous.children.push(...node.children);
    else joined.push(node);
  }
  return joined;
}
