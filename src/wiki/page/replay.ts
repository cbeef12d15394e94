import { diffArrays } from "diff";
import { align } from "../edit/align.ts";
import type { Edit } from "../edit/apply.ts";
import { isKept } from "../edit/echoes.ts";
import type { Block } from "./blocks.ts";
import { type Document, findSection, sectionOf, stateOf } from "./document.ts";
import { likeness } from "./likeness.ts";
import { ROLES } from "./state.ts";

export interface Versions<T> {
  base: T;
  defaultBranch: T;
  pullRequest: T;
}

/** How the pull request's page came from the base's. */
interface Lineage {
  /** For each block that stayed in its place, the base's. */
  stayed: Map<Block, Block>;
  /** For each block that took another's place, that other. */
  replaced: Map<Block, Block>;
  removed: Block[];
}

/** The pull request's changes as edits to the default branch's page. `opening` goes before its first block. */
export function replayChanges(versions: Versions<Document>): { opening: Block[]; edits: Edit[] } {
  const { base, defaultBranch, pullRequest } = versions;
  const { stayed, replaced, removed } = lineageOf(base.blocks, pullRequest.blocks);
  const ours = counterparts(base.blocks, defaultBranch.blocks);
  const inherited = new Set(ours.values());
  const alsoOurs = counterparts(
    pullRequest.blocks.filter((block) => !stayed.has(block)),
    defaultBranch.blocks.filter((block) => !inherited.has(block)),
  );
  const movedFrom = counterparts(
    pullRequest.blocks.filter((block) => !stayed.has(block)),
    removed,
  );
  const insertions = new Map<Block | undefined, Block[]>();
  let anchor = base.blocks.length === 0 ? defaultBranch.blocks.at(-1) : undefined;

  for (const block of pullRequest.blocks) {
    const ancestor = stayed.get(block);
    const twin = ancestor ? ours.get(ancestor) : alsoOurs.get(block);
    if (ancestor && twin) takeRestyling(twin, block, ancestor);
    if (
      twin &&
      (ancestor || stateOf(twin) || findSection(defaultBranch, sectionOf(pullRequest, block)?.state.id ?? ""))
    )
      anchor = twin;
    if (ancestor || twin) continue;

    const origin = movedFrom.get(block);
    const predecessor = replaced.get(block);
    const isOvertaken = predecessor !== undefined && !ours.has(predecessor);
    const carried = origin ? ours.get(origin) : isWanted(block, isOvertaken, versions) && imported(block, versions);
    const place = predecessor && ours.get(predecessor);
    if (place) anchor = place;
    else if (!insertions.has(anchor)) anchor = pastAdditions(anchor, block, defaultBranch, inherited);
    if (carried) insertions.set(anchor, [...(insertions.get(anchor) ?? []), carried]);
  }

  const leaving = new Set(removed.flatMap((block) => ours.get(block) ?? []));
  const edits = defaultBranch.blocks.flatMap((target): Edit[] => {
    const fresh = insertions.get(target) ?? [];
    if (leaving.has(target)) return [{ kind: "replace", target, fresh }];
    return fresh.length > 0 ? [{ kind: "insert-after", target, fresh }] : [];
  });
  return { opening: insertions.get(undefined) ?? [], edits };
}

function keyOf(block: Block): string {
  const state = stateOf(block);
  return state ? `section ${state.id}` : block.hash;
}

/** Pairs blocks that say the same, wherever they stand. */
function counterparts(blocks: readonly Block[], others: readonly Block[]): Map<Block, Block> {
  const unpaired = new Map<string, Block[]>();
  for (const other of others) unpaired.set(keyOf(other), [...(unpaired.get(keyOf(other)) ?? []), other]);
  return new Map(
    blocks.flatMap((block) => {
      const other = unpaired.get(keyOf(block))?.shift();
      return other ? [[block, other] as const] : [];
    }),
  );
}

function lineageOf(base: readonly Block[], proposed: readonly Block[]): Lineage {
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

/** Where only the pull request changed a block's layout or its entry, that change is taken. */
function takeRestyling(ours: Block, theirs: Block, common: Block): void {
  const lf = ({ text }: Block): string => text.replaceAll("\r\n", "\n");
  if (!ours.marker && ours.kind !== "item" && ours.text === common.text && lf(theirs) !== lf(common)) {
    Object.assign(ours, { text: theirs.text, origin: undefined });
  }
  if (ours.entry && theirs.entry && JSON.stringify(ours.entry) === JSON.stringify(common.entry))
    ours.entry = theirs.entry;
}

/** The bot's text gives way where the default branch has changed its block, deleted its section, or written its own. */
function isWanted(
  block: Block,
  isOvertaken: boolean,
  { base, defaultBranch, pullRequest }: Versions<Document>,
): boolean {
  if (isKept(block) || (block.marker && !stateOf(block))) return true;
  const id = sectionOf(pullRequest, block)?.state.id ?? "";
  const isSectionSettled = (findSection(base, id) === undefined) === (findSection(defaultBranch, id) === undefined);
  const isSecondTitle =
    block.entry?.role === ROLES.title && base.blocks.length === 0 && defaultBranch.blocks.length > 0;
  return !isOvertaken && isSectionSettled && !isSecondTitle;
}

/** A person's blocks keep the gaps between them; the bot's are laid out to fit. */
function imported(block: Block, { defaultBranch, pullRequest }: Versions<Document>): Block {
  if (block.entry || defaultBranch.lineEnd !== pullRequest.lineEnd) block.origin = undefined;
  return block;
}

/** What the default branch added at the same place comes first, though a paragraph stays out of a new section. */
function pastAdditions(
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
