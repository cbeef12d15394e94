import type { List, Nodes, Table } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { evidenceLinks } from "../diagram/evidence.ts";
import { canonical, digest } from "./canonical.ts";
import type { PageLocation } from "./draft.ts";
import { isAboveRoot, readPublishedTarget } from "./link-target.ts";
import type { RepositoryLink } from "./links.ts";
import { spanOf, splitBlocks } from "./markdown.ts";
import { type Marker, readMarker } from "./marker.ts";
import { type Terms, termsOf } from "./similarity.ts";
import { type Entry, ROLES } from "./state.ts";
import { isAligned } from "./table.ts";

/** What the items of one list, or the rows of one table, share. Any other block has a group to itself. */
interface Group {
  /** `paragraph`, `bullets`, `table-3` and so on. A block can join another group only if it has the same shape. */
  shape: string;
  isLoose: boolean;
  /** How each of a list's items opened when it was read, such as `- ` or `2. `. */
  bullets: string[];
  /** Set on a table whose columns were padded, as by Prettier, when it was read. */
  isAligned?: boolean;
}

/** The unit of ownership and of editing: a top-level block, a list item, a table's head, or one of its rows. */
export interface Block {
  kind: "whole" | "item" | "head" | "row";
  group: Group;
  /** As it stands in the file, from the start of its first line. */
  text: string;
  node: Nodes;
  canonical: string;
  hash: string;
  terms: Terms;
  /** Unset on a new block. `gap` is the blank lines before it, reused while it still comes after `follows`. */
  origin: { offset: number; gap: string; follows: Block | undefined } | undefined;
  marker: Marker | undefined;
  entry: Entry | undefined;
}

type BlockSpan = Pick<Block, "kind" | "group" | "node"> & { end: number };

const HASH_LENGTH = 6;
export const BULLET = /^ {0,3}(?:[-*+]|\d+[.)]) {0,4}/;

/** Every character of `markdown`, up to the end of the last block, is in one block's text or gap. */
export function readBlocks(markdown: string): Block[] {
  const blocks: Block[] = [];
  let position = 0;
  for (const { kind, group, node, end } of splitBlocks(markdown).flatMap(blockSpansOf)) {
    const source = trimBlankLines(markdown.slice(position, end));
    const gap = /^(?:[ \t]*(?:\r\n?|\n))*/.exec(source)?.[0] ?? "";
    const text = source.slice(gap.length);
    const origin = { offset: position + gap.length, gap, follows: blocks.at(-1) };
    const form = canonical([node]);
    const meaning = { canonical: form, hash: digest(form, HASH_LENGTH), terms: termsOf([node]) };
    blocks.push({ kind, group, text, node, ...meaning, origin, marker: readMarker(node, text), entry: undefined });
    if (kind === "item") group.bullets.push(BULLET.exec(text)?.[0] ?? "- ");
    position += source.length;
  }
  for (const rows of groupsOf(blocks)) {
    if (rows[0]?.kind === "head") rows[0].group.isAligned = isAligned(rows.flatMap(({ text }) => text.split(/\r?\n/)));
  }
  return blocks;
}

/** The parser counts trailing blank lines into an open fence or a list item; we count them into the next gap. */
function trimBlankLines(source: string): string {
  const visible = source.trimEnd().length;
  const lineEnd = source.slice(visible).search(/[\r\n]/);
  return lineEnd === -1 ? source : source.slice(0, visible + lineEnd);
}

function blockSpansOf({ node, end }: { node: Nodes; end: number }): BlockSpan[] {
  // A list or table inside Liquid guards (safety/liquid.ts) stays one block, or an edit could separate the guards.
  const isGuarded = end !== spanOf(node).end;
  if (node.type === "list" && !isGuarded) return itemsOf(node);
  if (node.type === "table" && !isGuarded) return rowsOf(node);
  return [{ kind: "whole", group: { shape: node.type, isLoose: true, bullets: [] }, node, end }];
}

function itemsOf(list: List): BlockSpan[] {
  const group = { shape: list.ordered ? "numbers" : "bullets", isLoose: list.spread === true, bullets: [] };
  return list.children.map((node) => ({ kind: "item", group, node, end: spanOf(node).end }));
}

function rowsOf(table: Table): BlockSpan[] {
  const group = { shape: `table-${table.children[0]?.children.length}`, isLoose: false, bullets: [] };
  // The line of dashes has no node of its own, so it is counted as part of the head.
  const headEnd = table.children[1]?.position?.start.offset ?? spanOf(table).end;
  return table.children.map((node, index) =>
    index === 0 ? { kind: "head", group, node, end: headEnd } : { kind: "row", group, node, end: spanOf(node).end },
  );
}

/** As `readLinks`, without parsing the block again, and only those that stay in the repository. */
export function linksOf({ node: root }: Block, location: PageLocation): RepositoryLink[] {
  const links: RepositoryLink[] = evidenceLinks(root);
  visit(root, "link", (node) => {
    const target = readPublishedTarget(node.url, location);
    if (target) links.push({ text: plainText(node), ...target });
  });
  return links.filter(({ path }) => !isAboveRoot(path));
}

/** Whether a person wrote or changed it. */
export function isPersons(block: Block): boolean {
  return block.entry === undefined && block.marker === undefined;
}

/** Whether a regeneration must leave it alone: a person wrote it, or asked for it with `/wiki revise`. */
export function isProtected(block: Block): boolean {
  return isPersons(block) || block.entry?.role === ROLES.revised;
}

export function groupsOf(blocks: readonly Block[]): Block[][] {
  const groups: Block[][] = [];
  for (const block of blocks) {
    const last = groups.at(-1);
    if (last?.[0]?.group === block.group) last.push(block);
    else groups.push([block]);
  }
  return groups;
}
