import { type Block, groupsOf } from "../blocks.ts";
import { withoutCommits } from "../canonical.ts";
import { type BotSection, botSections, type Document, stateOf } from "../document.ts";
import { joinTerms, pairInOrder, similarity, sketchOf } from "../similarity.ts";
import { type Entry, isProse, TOP } from "../state.ts";
import type { Edit } from "./apply.ts";
import { withoutOverridden } from "./repeats.ts";

/** A score above 0 lets dissimilar blocks pair by position, so that a person's text between them keeps its place. */
const SAME_SHAPE = 0.01;

/** The edits that replace a section's prose with `fresh`, keeping what people wrote, deleted or had revised. */
export function rewriteSection(section: BotSection, fresh: Block[], document: Document): Edit[] {
  if (isTakenOver(section)) return [];
  const olds = section.blocks.filter((block) => block.entry && block.entry.role === undefined);
  return editsBetween(olds, withoutOverridden(fresh, section, document), section.blocks);
}

/** Whether people have rewritten or deleted all of the bot's prose in it. */
export function isTakenOver({ blocks, state }: BotSection): boolean {
  return state.id !== TOP && state.removed.some(isProse) && !blocks.some(({ entry }) => isProse(entry));
}

/** The fewest edits that turn `olds` into `fresh`. `surroundings` is `olds` with the blocks around them, in order. */
function editsBetween(olds: Block[], fresh: Block[], surroundings: readonly Block[]): Edit[] {
  const oldGroups = groupsOf(olds);
  const freshGroups = groupsOf(fresh);
  const pairs = pairInOrder(oldGroups, freshGroups, groupScore);
  const edits = freshGroups.flatMap((group, index): Edit[] => {
    const old = pairs.get(group);
    if (old) return editsWithinGroup(old, group, surroundings);
    const next = nextPaired(freshGroups, index, pairs)?.[0];
    const nextGroupStart = surroundings.find((block) => block.group === next?.group);
    return insertion(group, nextGroupStart, surroundings);
  });
  const paired = new Set(pairs.values());
  const dropped = oldGroups.filter((group) => !paired.has(group)).flat();
  return [...edits, ...deletions(dropped, surroundings)];
}

function editsWithinGroup(olds: Block[], fresh: Block[], surroundings: readonly Block[]): Edit[] {
  const pairs = pairInOrder(olds, fresh, blockScore);
  const groupEnd = surroundings.findLastIndex((block) => block.group === olds[0]?.group);
  const edits = fresh.flatMap((block, index): Edit[] => {
    const target = pairs.get(block);
    if (target) return isSame(target, block) ? [] : [{ kind: "replace", target, fresh: [block] }];
    // A new table head has no partner when a person reworded the old one; theirs stays.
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

/** The edits that delete `blocks`, except the head of a table that still has rows. */
export function deletions(blocks: readonly Block[], surroundings: readonly Block[]): Edit[] {
  const hasRowsLeft = (head: Block): boolean =>
    surroundings.some((block) => block.group === head.group && !blocks.includes(block));
  const removable = blocks.filter((block) => block.kind !== "head" || !hasRowsLeft(block));
  return removable.map((target) => ({ kind: "replace", target, fresh: [] }));
}

/** Ignores the commit in permalinks: if the words and the cited files are the same, a newer link is only noise. */
function isSame(old: Block, fresh: Block): boolean {
  return withoutCommits(old.canonical) === withoutCommits(fresh.canonical) && old.entry?.files === fresh.entry?.files;
}

function groupScore(old: Block[], fresh: Block[]): number {
  if (old[0]?.group.shape !== fresh[0]?.group.shape) return 0;
  const terms = (group: Block[]): Block["terms"] => joinTerms(group.map((block) => block.terms));
  return SAME_SHAPE + similarity(terms(old), terms(fresh));
}

function blockScore(old: Block, fresh: Block): number {
  if (old.kind !== fresh.kind) return 0;
  return SAME_SHAPE + similarity(old.terms, fresh.terms) + (isSame(old, fresh) ? 1 : 0);
}

/**
 * The edits that update the blocks of one role, such as the diagram, except those a person changed or deleted. If the
 * page never had such blocks, they are added to `home`.
 */
export function rewriteRole(document: Document, role: string, fresh: Block[], home: BotSection | undefined): Edit[] {
  const sections = botSections(document);
  const section = sections.find(({ blocks }) => blocks.some((block) => block.entry?.role === role));
  const removed = sections.flatMap(({ state }) => state.removed.filter((entry) => entry.role === role));
  if (!section) return removed.length === 0 && home ? firstInsertion(fresh, home) : [];

  const olds = section.blocks.filter((block) => block.entry?.role === role);
  const wanted = fresh.filter((block) => !removed.some((entry) => hasSameSubject(entry, block)));
  const end = section.blocks.findLastIndex((block) => block.group === olds.at(-1)?.group);
  return editsBetween(olds, wanted, section.blocks.slice(0, end + 1));
}

/** Compares the first reference of each, since an item of a computed list opens with a link to its subject. */
function hasSameSubject({ sketch }: Entry, block: Block): boolean {
  return sketch.references !== "" && sketch.references.slice(0, 2) === sketchOf(block.terms).references.slice(0, 2);
}

/** A diagram reads best after the paragraph that opens its section; a list of links, at the end. */
function firstInsertion(fresh: Block[], home: BotSection): Edit[] {
  const body = home.blocks.filter((block) => !block.marker && block.node.type !== "heading");
  const [opening, following] = groupsOf(body);
  const standsAlone =
    opening?.[0]?.node.type === "paragraph" && following?.[0]?.kind !== "item" && !/[:：]$/.test(opening[0].text);
  const target = fresh[0]?.node.type === "code" && standsAlone ? opening.at(-1) : home.blocks.at(-1);
  return target && fresh.length > 0 ? [{ kind: "insert-after", target, fresh }] : [];
}
