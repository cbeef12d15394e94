import { type Block, groupsOf, isPersons } from "../blocks.ts";
import { type BotSection, botSections, type Document } from "../document.ts";
import { likeness, likenessToSketch } from "../likeness.ts";
import { type Entry, isProse, ROLES } from "../state.ts";
import { matchBest } from "./match.ts";

const ECHO_OF_TEXT = 0.4;
const ECHO_OF_SKETCH = 0.55;
/** So alike that it is a repeat wherever on the page it stands. */
const REPEAT = 0.8;

/** Drops from a rewritten section whatever says again what a person has deleted, reworded or had revised. */
export function withoutEchoes(fresh: Block[], section: BotSection, document: Document): Block[] {
  const candidates = fresh.filter((block) => block.kind !== "head");
  const echoes = new Set([...echoesOfText(candidates, section), ...echoesOfRemoved(candidates, section)]);
  return withoutRepeats(
    fresh.filter((block) => !echoes.has(block)),
    document,
  );
}

/** The milder test, for text that is meant to be new: only what nearly repeats people's text, or a deleted block. */
export function withoutRepeats(fresh: Block[], document: Document): Block[] {
  const kept = document.blocks.filter((block) => isKept(block) && block.node.type !== "heading");
  const removed = botSections(document).flatMap((section) => section.state.removed.filter(isProse));
  const repeats = (block: Block): boolean =>
    kept.some((other) => likeness(other.terms, block.terms) >= REPEAT) ||
    removed.some((entry) => entry.hash === block.hash || isSketchOf(entry, block));
  const left = fresh.filter((block) => block.kind === "head" || !repeats(block));
  return groupsOf(left).flatMap((group) => (group.every((block) => block.kind === "head") ? [] : group));
}

function isSketchOf({ sketch }: Entry, block: Block): boolean {
  const isTelling = sketch.references.length + sketch.words.length >= 10;
  return isTelling && likenessToSketch(sketch, block.terms) > 0.99;
}

export function isKept(block: Block): boolean {
  return isPersons(block) || block.entry?.role === ROLES.revised;
}

// In both, the bot's standing blocks compete too, so that a block which renews one of those is not taken for an echo.

function echoesOfText(candidates: Block[], { blocks }: BotSection): Block[] {
  const rivals = [...blocks.filter((block) => isProse(block.entry) && !isKept(block)), ...blocks.filter(isKept)];
  const pairs = matchBest(rivals, candidates, (rival, fresh) => likeness(rival.terms, fresh.terms), ECHO_OF_TEXT);
  return [...pairs].flatMap(([rival, fresh]) => (isKept(rival) ? [fresh] : []));
}

function echoesOfRemoved(candidates: Block[], { blocks, state }: BotSection): Block[] {
  const standing = blocks.flatMap((block) => (isKept(block) ? [] : (block.entry ?? [])));
  const rivals = [...standing, ...state.removed].filter(isProse);
  const score = ({ sketch }: Entry, fresh: Block): number => likenessToSketch(sketch, fresh.terms);
  const pairs = matchBest(rivals, candidates, score, ECHO_OF_SKETCH);
  return [...pairs].flatMap(([rival, fresh]) => (standing.includes(rival) ? [] : [fresh]));
}
