import type { Block } from "./blocks.ts";
import { type Document, findSection, sectionOf, stateOf } from "./document.ts";
import type { Edit } from "./edit/apply.ts";
import { isKept } from "./edit/echoes.ts";
import { counterparts, type Lineage, lineageOf } from "./lineage.ts";
import { ROLES } from "./state.ts";

export interface Versions<T> {
  base: T;
  defaultBranch: T;
  pullRequest: T;
}

/** The pull request's changes as edits to the default branch's page. `opening` goes before its first block. */
export function replayChanges(versions: Versions<Document>): { opening: Block[]; edits: Edit[] } {
  const { base, defaultBranch } = versions;
  const lineage = lineageOf(base.blocks, versions.pullRequest.blocks);
  const ours = counterparts(base.blocks, defaultBranch.blocks);
  // Where the default branch lost a marker, its text has become a person's, which the bot's changes do not reach.
  for (const block of lineage.removed) if (block.entry && !ours.get(block)?.entry) ours.delete(block);

  const insertions = placeAdditions(versions, lineage, ours);
  const leaving = new Set(lineage.removed.flatMap((block) => ours.get(block) ?? []));
  const edits = defaultBranch.blocks.flatMap((target): Edit[] => {
    const fresh = insertions.get(target) ?? [];
    if (leaving.has(target)) return [{ kind: "replace", target, fresh }];
    return fresh.length > 0 ? [{ kind: "insert-after", target, fresh }] : [];
  });
  return { opening: insertions.get(undefined) ?? [], edits };
}

/** What the pull request adds or moves, by the block of the default branch that it goes after. */
function placeAdditions(
  versions: Versions<Document>,
  { stayed, replaced, removed }: Lineage,
  ours: ReadonlyMap<Block, Block>,
): Map<Block | undefined, Block[]> {
  const { base, defaultBranch, pullRequest } = versions;
  const inherited = new Set(ours.values());
  const added = pullRequest.blocks.filter((block) => !stayed.has(block));
  const movedFrom = counterparts(added, removed);
  const addedOnBoth = counterparts(
    added.filter((block) => !(block.entry && isInNewSection(block, versions))),
    defaultBranch.blocks.filter((block) => !inherited.has(block)),
  );
  const insertions = new Map<Block | undefined, Block[]>();
  let anchor = base.blocks.length === 0 ? defaultBranch.blocks.at(-1) : undefined;

  for (const block of pullRequest.blocks) {
    const ancestor = stayed.get(block);
    const twin = ancestor ? ours.get(ancestor) : addedOnBoth.get(block);
    if (ancestor && twin) takeRestyling(twin, block, ancestor);
    anchor = twin ?? anchor;
    if (ancestor || twin) continue;

    const [origin, predecessor] = [movedFrom.get(block), replaced.get(block)];
    const place = predecessor && ours.get(predecessor);
    if (place) anchor = place;
    else if (!insertions.has(anchor)) anchor = pastAdditions(anchor, block, defaultBranch, inherited);
    const isOvertaken = predecessor !== undefined && place === undefined;
    const carried = origin ? ours.get(origin) : isWanted(block, isOvertaken, versions) && imported(block, versions);
    if (carried) insertions.set(anchor, [...(insertions.get(anchor) ?? []), carried]);
  }
  return insertions;
}

function isInNewSection(block: Block, { defaultBranch, pullRequest }: Versions<Document>): boolean {
  return findSection(defaultBranch, sectionOf(pullRequest, block)?.state.id ?? "") === undefined;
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
