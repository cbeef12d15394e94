import { type Block, BULLET, groupsOf } from "../blocks.ts";
import type { Document } from "../document.ts";
import { compactTable } from "../table.ts";

export interface Edit {
  /** A replacement with no fresh blocks is a deletion. */
  kind: "replace" | "insert-after";
  target: Block;
  fresh: Block[];
}

/** New list items and table rows join their target's list or table. Other new blocks go after the end of it. */
export function applyEdits(document: Document, edits: readonly Edit[]): void {
  const result: Block[] = [];
  let afterGroup: Block[] = [];
  for (const [index, block] of document.blocks.entries()) {
    const own = edits.filter((edit) => edit.target === block);
    const replacement = own.find((edit) => edit.kind === "replace");
    const insertions = own.filter((edit) => edit.kind === "insert-after");
    if (!replacement) result.push(block);
    for (const edit of replacement ? [replacement, ...insertions] : insertions) {
      const joining = joiningBlocks(edit);
      result.push(...joining.map((fresh) => joinGroup(fresh, block)));
      afterGroup.push(...edit.fresh.slice(joining.length));
    }
    const next = document.blocks[index + 1];
    if (next?.group === block.group) continue;
    result.push(...joinNextList(afterGroup, next));
    afterGroup = [];
  }
  document.blocks = groupsOf(result).flatMap(withoutEmptyTable);
  for (const group of groupsOf(document.blocks)) restyleList(group);
}

function joiningBlocks({ kind, target, fresh }: Edit): Block[] {
  const first = fresh[0];
  if (!first || target.kind === "whole" || first.group.shape !== target.group.shape) return [];
  if (first.kind === "head" && !(kind === "replace" && target.kind === "head")) return [];
  return fresh.filter((block) => block.group === first.group);
}

/** The bot's new rows come padded for a table of their own, which would look odd in one that has no padding. */
function joinGroup(fresh: Block, { group }: Block): Block {
  if (fresh.entry && fresh.group.isAligned && !group.isAligned) fresh.text = compactTable(fresh.text);
  return Object.assign(fresh, { group });
}

/** New items that end up directly before a list become its first items. */
function joinNextList(blocks: Block[], next: Block | undefined): Block[] {
  const last = blocks.at(-1)?.group;
  if (next?.kind !== "item" || last?.shape !== next.group.shape) return blocks;
  return blocks.map((block) => (block.group === last ? Object.assign(block, { group: next.group }) : block));
}

function withoutEmptyTable(group: Block[]): Block[] {
  const [head] = group;
  return group.length === 1 && head?.kind === "head" && head.entry ? [] : group;
}

/** Gives the bot's items the bullet style of the list they are now in, and renumbers them. */
function restyleList(items: readonly Block[]): void {
  const bullets = items[0]?.group.bullets ?? [];
  const isAsRead = items.length === bullets.length && items.every((item) => item.origin);
  if (bullets.length === 0 || isAsRead) return;
  for (const [index, item] of items.entries()) {
    const isNumbered = item.group.shape === "numbers";
    if (item.entry && (!item.origin || isNumbered)) item.text = withBullet(item.text, bulletAt(bullets, index));
  }
}

function bulletAt([first = "- ", second]: readonly string[], index: number): string {
  // Some lists number every item 1, and leave the counting to the renderer.
  const step = first === second ? 0 : index;
  return first.replace(/\d+/, (start) => String(Number(start) + step)).replace(/\S$/, "$& ");
}

function withBullet(text: string, bullet: string): string {
  const old = BULLET.exec(text)?.[0] ?? "";
  const indentation = new RegExp(`\\n {${old.length}}`, "g");
  return bullet + text.slice(old.length).replace(indentation, `\n${" ".repeat(bullet.length)}`);
}
