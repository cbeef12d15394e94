import { type Block, groupsOf, isProtected } from "../blocks.ts";
import { type BotSection, botSections, type Document } from "../document.ts";
import { pairBestFirst, similarity, similarityToSketch } from "../similarity.ts";
import { type Entry, isProse } from "../state.ts";

/** From these similarities on, a block is a rewording of one in the same section. */
const REWORDED_TEXT = 0.4;
const REWORDED_SKETCH = 0.55;
/** From this similarity on, a block repeats another anywhere on the page. */
const NEAR_COPY = 0.8;

/** Drops the blocks of a rewritten section that would bring back what a person deleted, reworded or had revised. */
export function withoutOverridden(fresh: Block[], section: BotSection, document: Document): Block[] {
  const candidates = fresh.filter((block) => block.kind !== "head");
  const rewordings = new Set([
    ...rewordingsOfProtected(candidates, section),
    ...rewordingsOfRemoved(candidates, section),
  ]);
  const rest = fresh.filter((block) => !rewordings.has(block));
  return withoutRepeats(rest, document);
}

/** For text that is meant to be new: drops only near copies of a person's text or of a deleted block. */
export function withoutRepeats(fresh: Block[], document: Document): Block[] {
  const kept = document.blocks.filter((block) => isProtected(block) && block.node.type !== "heading");
  const removed = botSections(document).flatMap((section) => section.state.removed.filter(isProse));
  const repeats = (block: Block): boolean =>
    kept.some((other) => similarity(other.terms, block.terms) >= NEAR_COPY) ||
    removed.some((entry) => entry.hash === block.hash || isSketchOf(entry, block));
  const left = fresh.filter((block) => block.kind === "head" || !repeats(block));
  return groupsOf(left).flatMap((group) => (group.every((block) => block.kind === "head") ? [] : group));
}

function isSketchOf({ sketch }: Entry, block: Block): boolean {
  const isDistinctive = sketch.references.length + sketch.words.length >= 10;
  return isDistinctive && similarityToSketch(sketch, block.terms) > 0.99;
}

/** The bot's own blocks are matched too, so that a new version of one of them is not mistaken for a repeat. */
function rewordingsOfProtected(candidates: Block[], { blocks }: BotSection): Block[] {
  const existing = [
    ...blocks.filter((block) => isProse(block.entry) && !isProtected(block)),
    ...blocks.filter(isProtected),
  ];
  const pairs = pairBestFirst(existing, candidates, (old, fresh) => similarity(old.terms, fresh.terms), REWORDED_TEXT);
  return [...pairs].flatMap(([old, fresh]) => (isProtected(old) ? [fresh] : []));
}

/** The same for deleted blocks, of which only the sketches remain. */
function rewordingsOfRemoved(candidates: Block[], { blocks, state }: BotSection): Block[] {
  const present = blocks.flatMap((block) => (isProtected(block) ? [] : (block.entry ?? [])));
  const existing = [...present, ...state.removed].filter(isProse);
  const score = ({ sketch }: Entry, fresh: Block): number => similarityToSketch(sketch, fresh.terms);
  const pairs = pairBestFirst(existing, candidates, score, REWORDED_SKETCH);
  return [...pairs].flatMap(([old, fresh]) => (present.includes(old) ? [] : [fresh]));
}
