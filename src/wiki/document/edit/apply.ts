import { type Block, type Group, groupsOf } from "../blocks.ts";
import type { Document } from "../document.ts";
import { restyleList } from "./lists.ts";

export interface Edit {
  /** A replacement with no fresh blocks is a deletion. */
  kind: "replace" | "insert-after";
  target: Block;
  fresh: Block[];
}

/** Fresh items and rows join the list or table they land in; anything else waits for its end. */
export function applyEdits(document: Document, edits: readonly Edit[]): void {
  const result: Block[] = [];
  let waiting: Block[] = [];
  for (const [index, block] of document.blocks.entries()) {
    const own = edits.filter((edit) => edit.target === block);
    const replacement = own.find((edit) => edit.kind === "replace");
    const insertions = own.filter((edit) => edit.kind === "insert-after");
    if (!replacement) result.push(block);
    for (const edit of replacement ? [replacement, ...insertions] : insertions) {
      const joining = joiningBlocks(edit);
      result.push(...joining.map((fresh) => join(fresh, block.group)));
      waiting.push(...edit.fresh.slice(joining.length));
    }
    const next = document.blocks[index + 1];
    if (next?.group === block.group) continue;
    result.push(...leadInto(waiting, next));
    waiting = [];
  }
  document.blocks = groupsOf(result).flatMap(withoutBareHead);
  for (const group of groupsOf(document.blocks)) restyleList(group);
}

function joiningBlocks({ kind, target, fresh }: Edit): Block[] {
  const first = fresh[0];
  if (!first || target.kind === "whole" || first.group.shape !== target.group.shape) return [];
  if (first.kind === "head" && !(kind === "replace" && target.kind === "head")) return [];
  return fresh.filter((block) => block.group === first.group);
}

/** Items placed just before a list open it. */
function leadInto(blocks: Block[], next: Block | undefined): Block[] {
  const last = blocks.at(-1)?.group;
  if (next?.kind !== "item" || last?.shape !== next.group.shape) return blocks;
  return blocks.map((block) => (block.group === last ? join(block, next.group) : block));
}

function join(block: Block, group: Group): Block {
  return Object.assign(block, { group });
}

function withoutBareHead(group: Block[]): Block[] {
  const [head] = group;
  return group.length === 1 && head?.kind === "head" && head.entry ? [] : group;
}
