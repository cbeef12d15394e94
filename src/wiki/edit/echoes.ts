import { type Block, groupsOf, isPersons } from "../page/blocks.ts";
import { type BotSection, botSections, type Document } from "../page/document.ts";
import { likeness, likenessToSketch } from "../page/likeness.ts";
import { type Entry, isProse, ROLES } from "../page/state.ts";

const ECHO_OF_TEXT = 0.4;
const ECHO_OF_SKETCH = 0.55;
/** So alike that it is a repeat wherever on the page it stands. */
const REPEAT = 0.8;

interface Claim {
  /** The block or entry that may account for `fresh`. */
  claimant: Block | Entry;
  fresh: Block;
  score: number;
  silences: boolean;
}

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

function echoesOfText(candidates: Block[], section: BotSection): Block[] {
  const claimants = section.blocks.filter((block) => isKept(block) || isProse(block.entry));
  const claims = claimants.flatMap((claimant) =>
    candidates.map((fresh) => ({
      claimant,
      fresh,
      score: likeness(claimant.terms, fresh.terms),
      silences: isKept(claimant),
    })),
  );
  return silenced(claims, ECHO_OF_TEXT);
}

function echoesOfRemoved(candidates: Block[], { blocks, state }: BotSection): Block[] {
  const standing = blocks.flatMap((block) => (isKept(block) ? [] : (block.entry ?? [])));
  const claims = [...standing, ...state.removed].filter(isProse).flatMap((claimant) =>
    candidates.map((fresh) => ({
      claimant,
      fresh,
      score: likenessToSketch(claimant.sketch, fresh.terms),
      silences: !standing.includes(claimant),
    })),
  );
  return silenced(claims, ECHO_OF_SKETCH);
}

/** Matches one to one, best first, so that a block which renews the bot's own text is not taken for an echo. */
function silenced(claims: Claim[], threshold: number): Block[] {
  const taken = new Set<Block | Entry>();
  const echoes: Block[] = [];
  const strong = claims.filter((claim) => claim.score >= threshold).sort((a, b) => b.score - a.score);
  for (const { claimant, fresh, silences } of strong) {
    if (taken.has(claimant) || taken.has(fresh)) continue;
    taken.add(claimant).add(fresh);
    if (silences) echoes.push(fresh);
  }
  return echoes;
}
