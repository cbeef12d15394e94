import type { Nodes } from "mdast";
import { visit } from "unist-util-visit";
import { digest } from "./canonical.ts";

/** The names and words in a block. Unlike its hash, they mostly survive rewording. */
export interface Terms {
  /** The symbols it names and the files it links, in order. */
  references: ReadonlySet<string>;
  /** Stems of its words, the longest word first. */
  words: ReadonlySet<string>;
}

/** A few hashed terms, stored in the marker, so that a block a person deleted is recognised if it is written again. */
export interface Sketch {
  references: string;
  words: string;
}

const SKETCHED_TERMS = 3;
const TERM_DIGEST_LENGTH = 2;
const STEM_LENGTH = 6;
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]{2}|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{M}\d]){4,}/gu;

/** Each block is compared with many sketches, so its terms are hashed once. */
const hashedTerms = new WeakMap<ReadonlySet<string>, Set<string>>();

/** Past this many comparisons, which no written page reaches, nothing is paired. */
const MAX_COMPARISONS = 250_000;

export function termsOf(nodes: readonly Nodes[]): Terms {
  const references = new Set<string>();
  const prose: string[] = [];
  for (const root of nodes) {
    visit(root, (node) => {
      if (node.type === "inlineCode") references.add(lastPart(node.value.replace(/\(\)$/, "")));
      if (node.type === "link") references.add(lastPart(node.url.replace(/(\?plain=1)?#L\d+(-L\d+)?$/, "")));
      if (node.type === "text" || node.type === "code") prose.push(node.value);
    });
  }
  const words = [...(prose.join(" ").toLowerCase().match(WORD) ?? [])].sort((a, b) => b.length - a.length);
  return { references, words: new Set(words.map((word) => word.slice(0, STEM_LENGTH))) };
}

/** So that a file is the same term in a permalink, in a relative link and in backticks. */
function lastPart(path: string): string {
  return path.split("/").findLast(Boolean) ?? path;
}

export function joinTerms(all: readonly Terms[]): Terms {
  return {
    references: new Set(all.flatMap((terms) => [...terms.references])),
    words: new Set(all.flatMap((terms) => [...terms.words])),
  };
}

/** From 0 to 1. */
export function similarity(left: Terms, right: Terms): number {
  const words = overlap(left.words, right.words);
  if (left.references.size === 0 || right.references.size === 0) return words;
  return (overlap(left.references, right.references) + words) / 2;
}

function overlap(left: ReadonlySet<string>, right: ReadonlySet<string>): number {
  const shared = [...left].filter((term) => right.has(term)).length;
  return shared === 0 ? 0 : (2 * shared) / (left.size + right.size);
}

export function sketchOf(terms: Terms): Sketch {
  const first = (set: ReadonlySet<string>): string => [...set].slice(0, SKETCHED_TERMS).map(hashTerm).join("");
  return { references: first(terms.references), words: first(terms.words) };
}

/** From 0 to 1: how much of the sketched block is found again. Rewording keeps references better than words. */
export function similarityToSketch(sketch: Sketch, terms: Terms): number {
  const words = shareFound(sketch.words, terms.words);
  if (sketch.references === "") return words;
  return 0.7 * shareFound(sketch.references, terms.references) + 0.3 * words;
}

function shareFound(sketched: string, terms: ReadonlySet<string>): number {
  const wanted = sketched.match(/../g) ?? [];
  const present = hashedTerms.get(terms) ?? new Set([...terms].map(hashTerm));
  hashedTerms.set(terms, present);
  return wanted.length === 0 ? 0 : wanted.filter((hash) => present.has(hash)).length / wanted.length;
}

function hashTerm(term: string): string {
  return digest(term, TERM_DIGEST_LENGTH);
}

/** Pairs the two sequences, in order, for the highest total score. A score of 0 never pairs. */
export function pairInOrder<T>(
  oldItems: readonly T[],
  newItems: readonly T[],
  score: (old: T, fresh: T) => number,
): Map<T, T> {
  const oldByNew = new Map<T, T>();
  if (oldItems.length * newItems.length > MAX_COMPARISONS) return oldByNew;
  const width = newItems.length + 1;
  const totals = new Float64Array((oldItems.length + 1) * width);
  const best = (row: number, column: number): number => totals[row * width + column] ?? 0;
  const scores = oldItems.map((old) => newItems.map((fresh) => score(old, fresh)));
  const paired = (row: number, column: number): number => {
    const own = scores[row]?.[column] ?? 0;
    return own > 0 ? own + best(row + 1, column + 1) : -1;
  };
  for (let row = oldItems.length - 1; row >= 0; row--) {
    for (let column = newItems.length - 1; column >= 0; column--) {
      totals[row * width + column] = Math.max(paired(row, column), best(row + 1, column), best(row, column + 1));
    }
  }
  for (let row = 0, column = 0; row < oldItems.length && column < newItems.length; ) {
    if (best(row, column) === paired(row, column)) oldByNew.set(newItems[column++] as T, oldItems[row++] as T);
    else if (best(row, column) === best(row + 1, column)) row++;
    else column++;
  }
  return oldByNew;
}

/** Pairs items one to one, highest score first, in any order. Scores below the threshold never pair. */
export function pairBestFirst<Left, Right>(
  lefts: readonly Left[],
  rights: readonly Right[],
  score: (left: Left, right: Right) => number,
  threshold: number,
): Map<Left, Right> {
  const scored = lefts.flatMap((left) => rights.map((right) => ({ left, right, score: score(left, right) })));
  const pairs = new Map<Left, Right>();
  const taken = new Set<Right>();
  for (const { left, right } of scored.filter((pair) => pair.score >= threshold).sort((a, b) => b.score - a.score)) {
    if (pairs.has(left) || taken.has(right)) continue;
    pairs.set(left, right);
    taken.add(right);
  }
  return pairs;
}
