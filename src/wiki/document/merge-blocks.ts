import { diffArrays } from "diff";
import { type Block, isProtected } from "./blocks.ts";
import { type Document, findSection, sectionOf, stateOf } from "./document.ts";
import type { Edit } from "./edit/apply.ts";
import { pairInOrder, similarity } from "./similarity.ts";
import { ROLES } from "./state.ts";

export interface Versions<T> {
  base: T;
  defaultBranch: T;
  pullRequest: T;
}

/** How the pull request's page differs from the base's. */
interface BlockDiff {
  /** From each unchanged block of the pull request to the same block of the base. */
  stayed: Map<Block, Block>;
  /** From each rewritten block of the pull request to the block of the base that it replaces. */
  replaced: Map<Block, Block>;
  removed: Block[];
}

/**
 * The pull request's changes to the base, as edits to the default branch's page. `opening` goes before its first block.
 * Throughout, `ours` maps each block of the base to the same block on the default branch.
 */
export function mergeBlocks(versions: Versions<Document>): { opening: Block[]; edits: Edit[] } {
  const { base, defaultBranch } = versions;
  const diff = diffBlocks(base.blocks, versions.pullRequest.blocks);
  const ours = pairIdentical(base.blocks, defaultBranch.blocks);
  // If the default branch lost a marker, the text under it now counts as a person's, so the bot may not remove it.
  for (const block of diff.removed) if (block.entry && !ours.get(block)?.entry) ours.delete(block);

  const insertions = placeAdditions(versions, diff, ours);
  const deleted = new Set(diff.removed.flatMap((block) => ours.get(block) ?? []));
  const edits = defaultBranch.blocks.flatMap((target): Edit[] => {
    const fresh = insertions.get(target) ?? [];
    if (deleted.has(target)) return [{ kind: "replace", target, fresh }];
    return fresh.length > 0 ? [{ kind: "insert-after", target, fresh }] : [];
  });
  return { opening: insertions.get(undefined) ?? [], edits };
}

/**
 * The blocks that the pull request adds or moves, keyed by the default branch's block that they go after, or by
 * `undefined` for the top of the page.
 */
function placeAdditions(
  versions: Versions<Document>,
  { stayed, replaced, removed }: BlockDiff,
  ours: ReadonlyMap<Block, Block>,
): Map<Block | undefined, Block[]> {
  const { base, defaultBranch, pullRequest } = versions;
  const inherited = new Set(ours.values());
  const added = pullRequest.blocks.filter((block) => !stayed.has(block));
  const movedFrom = pairIdentical(added, removed);
  const addedOnBoth = pairIdentical(
    added.filter((block) => !(block.entry && isInNewSection(block, versions))),
    defaultBranch.blocks.filter((block) => !inherited.has(block)),
  );
  const insertions = new Map<Block | undefined, Block[]>();
  let anchor = base.blocks.length === 0 ? defaultBranch.blocks.at(-1) : undefined;

  for (const block of pullRequest.blocks) {
    const baseBlock = stayed.get(block);
    const ourBlock = baseBlock ? ours.get(baseBlock) : addedOnBoth.get(block);
    if (baseBlock && ourBlock) copyFormatting(ourBlock, block, baseBlock);
    anchor = ourBlock ?? anchor;
    if (baseBlock || ourBlock) continue;

    const [origin, replacedBlock] = [movedFrom.get(block), replaced.get(block)];
    const place = replacedBlock && ours.get(replacedBlock);
    if (place) anchor = place;
    else if (!insertions.has(anchor)) anchor = skipOurAdditions(anchor, block, defaultBranch, inherited);
    const isConflict = replacedBlock !== undefined && place === undefined;
    const addition = origin ? ours.get(origin) : shouldAdd(block, isConflict, versions) && adaptLayout(block, versions);
    if (addition) insertions.set(anchor, [...(insertions.get(anchor) ?? []), addition]);
  }
  return insertions;
}

function isInNewSection(block: Block, { defaultBranch, pullRequest }: Versions<Document>): boolean {
  return findSection(defaultBranch, sectionOf(pullRequest, block)?.state.id ?? "") === undefined;
}

/** Copies a change of formatting or of entry to `ours`, if only the pull request made one. */
function copyFormatting(ours: Block, theirs: Block, common: Block): void {
  const lf = ({ text }: Block): string => text.replaceAll("\r\n", "\n");
  if (!ours.marker && ours.kind !== "item" && ours.text === common.text && lf(theirs) !== lf(common)) {
    Object.assign(ours, { text: theirs.text, origin: undefined });
  }
  if (ours.entry && theirs.entry && JSON.stringify(ours.entry) === JSON.stringify(common.entry))
    ours.entry = theirs.entry;
}

/**
 * A person's block is always added. The bot's is dropped if the default branch changed the block that it replaces,
 * deleted its section, or added the same section itself.
 */
function shouldAdd(
  block: Block,
  isConflict: boolean,
  { base, defaultBranch, pullRequest }: Versions<Document>,
): boolean {
  if (isProtected(block) || (block.marker && !stateOf(block))) return true;
  const id = sectionOf(pullRequest, block)?.state.id ?? "";
  const isSectionAsInBase = (findSection(base, id) === undefined) === (findSection(defaultBranch, id) === undefined);
  const isSecondTitle =
    block.entry?.role === ROLES.title && base.blocks.length === 0 && defaultBranch.blocks.length > 0;
  return !isConflict && isSectionAsInBase && !isSecondTitle;
}

/** Clearing `origin` lets the renderer choose the blank lines and line ends. A person's block keeps its own. */
function adaptLayout(block: Block, { defaultBranch, pullRequest }: Versions<Document>): Block {
  if (block.entry || defaultBranch.lineEnd !== pullRequest.lineEnd) block.origin = undefined;
  return block;
}

/**
 * Moves `anchor` past the blocks that the default branch added at the same place. It stops at a new heading unless
 * `block` opens a section, or a paragraph would end up in the wrong section.
 */
function skipOurAdditions(
  anchor: Block | undefined,
  block: Block,
  { blocks }: Document,
  inherited: ReadonlySet<Block>,
): Block | undefined {
  const opensSection = block.node.type === "heading" || block.entry?.role === ROLES.summary;
  let last = anchor;
  for (const next of blocks.slice(anchor ? blocks.indexOf(anchor) + 1 : 0)) {
    if (inherited.has(next) || (next.node.type === "heading" && !opensSection)) break;
    last = next;
  }
  return last;
}

function identityOf(block: Block): string {
  const state = stateOf(block);
  return state ? `section ${state.id}` : block.hash;
}

/** Pairs blocks with the same content, wherever they are on the page. */
function pairIdentical(blocks: readonly Block[], others: readonly Block[]): Map<Block, Block> {
  const unpaired = new Map<string, Block[]>();
  for (const other of others) unpaired.set(identityOf(other), [...(unpaired.get(identityOf(other)) ?? []), other]);
  return new Map(
    blocks.flatMap((block) => {
      const other = unpaired.get(identityOf(block))?.shift();
      return other ? [[block, other] as const] : [];
    }),
  );
}

function diffBlocks(base: readonly Block[], proposed: readonly Block[]): BlockDiff {
  const diff: BlockDiff = { stayed: new Map(), replaced: new Map(), removed: [] };
  const [oldBlocks, newBlocks] = [[...base], [...proposed]];
  let gone: Block[] = [];
  for (const { added, removed, count } of diffArrays(base.map(identityOf), proposed.map(identityOf))) {
    const [left, right] = [added ? [] : oldBlocks.splice(0, count), removed ? [] : newBlocks.splice(0, count)];
    if (removed) diff.removed.push(...left);
    for (const [index, block] of right.entries()) if (left[index]) diff.stayed.set(block, left[index]);
    if (added) for (const [block, old] of pairInOrder(gone, right, replacementScore)) diff.replaced.set(block, old);
    gone = removed ? left : [];
  }
  return diff;
}

function replacementScore(old: Block, fresh: Block): number {
  return old.node.type === fresh.node.type && !old.marker ? 0.01 + similarity(old.terms, fresh.terms) : 0;
}
