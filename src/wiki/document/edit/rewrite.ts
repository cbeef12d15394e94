import { type Block, groupsOf } from "../blocks.ts";
import { withoutCommits } from "../canonical.ts";
import { type BotSection, type Document, stateOf } from "../document.ts";
import { joinTerms, likeness } from "../likeness.ts";
import { isProse, TOP } from "../state.ts";
import { align } from "./align.ts";
import type { Edit } from "./apply.ts";
import { withoutEchoes } from "./echoes.ts";

/** Lets unlike blocks pair by position, so that people's text between them keeps its place. */
const SAME_SHAPE = 0.01;

/** The edits that put `fresh` in place of a section's prose, around what people wrote, deleted or had revised. */
export function rewriteSection(section: BotSection, fresh: Block[], document: Document): Edit[] {
  if (isTakenOver(section)) return [];
  const olds = section.blocks.filter((block) => block.entry && block.entry.role === undefined);
  return exchange(olds, withoutEchoes(fresh, section, document), section.blocks);
}

/** Whether people have rewritten or deleted all of the bot's prose in it. */
export function isTakenOver({ blocks, state }: BotSection): boolean {
  return state.id !== TOP && state.removed.some(isProse) && !blocks.some(({ entry }) => isProse(entry));
}

/** The fewest edits that turn `olds`, which stand among `surroundings`, into `fresh`. */
export function exchange(olds: Block[], fresh: Block[], surroundings: readonly Block[]): Edit[] {
  const oldGroups = groupsOf(olds);
  const freshGroups = groupsOf(fresh);
  const pairs = align(oldGroups, freshGroups, groupScore);
  const edits = freshGroups.flatMap((group, index): Edit[] => {
    const old = pairs.get(group);
    if (old) return exchangeWithin(old, group, surroundings);
    const next = nextPaired(freshGroups, index, pairs)?.[0];
    const nextGroupStart = surroundings.find((block) => block.group === next?.group);
    return insertion(group, nextGroupStart, surroundings);
  });
  const paired = new Set(pairs.values());
  const dropped = oldGroups.filter((group) => !paired.has(group)).flat();
  return [...edits, ...deletions(dropped, surroundings)];
}

function exchangeWithin(olds: Block[], fresh: Block[], surroundings: readonly Block[]): Edit[] {
  const pairs = align(olds, fresh, blockScore);
  const groupEnd = surroundings.findLastIndex((block) => block.group === olds[0]?.group);
  const edits = fresh.flatMap((block, index): Edit[] => {
    const target = pairs.get(block);
    if (target) return isSame(target, block) ? [] : [{ kind: "replace", target, fresh: [block] }];
    // An unpaired head means that a person has reworded the table's own.
    if (block.kind === "head") return [];
    return insertion([block], nextPaired(fresh, index, pairs), surroundings.slice(0, groupEnd + 1));
  });
  const paired = new Set(pairs.values());
  const dropped = olds.filter((block) => !paired.has(block) && block.kind !== "head");
  return [...edits, ...deletions(dropped, surroundings)];
}

function nextPaired<T>(fresh: readonly T[], index: number, pairs: ReadonlyMap<T, T>): T | undefined {
  const next = fresh.slice(index).find((candidate) => pairs.has(candidate));
  return next && pairs.get(next);
}

function insertion(fresh: Block[], before: Block | undefined, surroundings: readonly Block[]): Edit[] {
  const target = before ? surroundings[surroundings.indexOf(before) - 1] : surroundings.at(-1);
  const anchor = target ?? surroundings.find(stateOf);
  return anchor ? [{ kind: "insert-after", target: anchor, fresh }] : [];
}

/** A table keeps its head for as long as it keeps a row. */
export function deletions(blocks: readonly Block[], surroundings: readonly Block[]): Edit[] {
  const headsRows = (head: Block): boolean =>
    surroundings.some((block) => block.group === head.group && !blocks.includes(block));
  const removable = blocks.filter((block) => block.kind !== "head" || !headsRows(block));
  return removable.map((target) => ({ kind: "replace", target, fresh: [] }));
}

/** The same words about the same code need no newer permalink. */
function isSame(old: Block, fresh: Block): boolean {
  return withoutCommits(old.canonical) === withoutCommits(fresh.canonical) && old.entry?.files === fresh.entry?.files;
}

function groupScore(old: Block[], fresh: Block[]): number {
  if (old[0]?.group.shape !== fresh[0]?.group.shape) return 0;
  const terms = (group: Block[]): Block["terms"] => joinTerms(group.map((block) => block.terms));
  return SAME_SHAPE + likeness(terms(old), terms(fresh));
}

function blockScore(old: Block, fresh: Block): number {
  if (old.kind !== fresh.kind) return 0;
  return SAME_SHAPE + likeness(old.terms, fresh.terms) + (isSame(old, fresh) ? 1 : 0);
}
