import { diffArrays } from "diff";
import type { Block } from "./blocks.ts";
import { stateOf } from "./document.ts";
import { align } from "./edit/align.ts";
import { likeness } from "./likeness.ts";

/** How the pull request's page came from the base's. */
export interface Lineage {
  /** For each block that stayed in its place, the base's. */
  stayed: Map<Block, Block>;
  /** For each block that took another's place, that other. */
  replaced: Map<Block, Block>;
  removed: Block[];
}

function keyOf(block: Block): string {
  const state = stateOf(block);
  return state ? `section ${state.id}` : block.hash;
}

/** Pairs blocks that say the same, wherever they stand. */
export function counterparts(blocks: readonly Block[], others: readonly Block[]): Map<Block, Block> {
  const unpaired = new Map<string, Block[]>();
  for (const other of others) unpaired.set(keyOf(other), [...(unpaired.get(keyOf(other)) ?? []), other]);
  return new Map(
    blocks.flatMap((block) => {
      const other = unpaired.get(keyOf(block))?.shift();
      return other ? [[block, other] as const] : [];
    }),
  );
}

export function lineageOf(base: readonly Block[], proposed: readonly Block[]): Lineage {
  const lineage: Lineage = { stayed: new Map(), replaced: new Map(), removed: [] };
  const [olds, news] = [[...base], [...proposed]];
  let gone: Block[] = [];
  for (const { added, removed, count } of diffArrays(base.map(keyOf), proposed.map(keyOf))) {
    const [left, right] = [added ? [] : olds.splice(0, count), removed ? [] : news.splice(0, count)];
    if (removed) lineage.removed.push(...left);
    for (const [index, block] of right.entries()) if (left[index]) lineage.stayed.set(block, left[index]);
    if (added) for (const [block, old] of align(gone, right, succession)) lineage.replaced.set(block, old);
    gone = removed ? left : [];
  }
  return lineage;
}

function succession(old: Block, fresh: Block): number {
  return old.node.type === fresh.node.type && !old.marker ? 0.01 + likeness(old.terms, fresh.terms) : 0;
}
