import type { Nodes } from "mdast";
import { visit } from "unist-util-visit";
import { digest } from "./digest.ts";

/** What a block is about. It outlasts rewording, which a hash does not. */
export interface Terms {
  /** The symbols it names and the files it links, in order. */
  references: ReadonlySet<string>;
  /** Stems of its words, the longest word first. */
  words: ReadonlySet<string>;
}

/** A few hashed terms: all that a marker keeps of a block, to know it again after a person has deleted it. */
export interface Sketch {
  references: string;
  words: string;
}

const SKETCHED_TERMS = 3;
const TERM_DIGEST_LENGTH = 2;
const STEM_LENGTH = 6;
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]{2}|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}])[\p{L}\p{M}\d]){4,}/gu;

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
export function likeness(left: Terms, right: Terms): number {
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
export function likenessToSketch(sketch: Sketch, terms: Terms): number {
  const words = shareFound(sketch.words, terms.words);
  if (sketch.references === "") return words;
  return 0.7 * shareFound(sketch.references, terms.references) + 0.3 * words;
}

const hashedTerms = new WeakMap<ReadonlySet<string>, Set<string>>();

function shareFound(sketched: string, terms: ReadonlySet<string>): number {
  const wanted = sketched.match(/../g) ?? [];
  const present = hashedTerms.get(terms) ?? new Set([...terms].map(hashTerm));
  hashedTerms.set(terms, present);
  return wanted.length === 0 ? 0 : wanted.filter((hash) => present.has(hash)).length / wanted.length;
}

function hashTerm(term: string): string {
  return digest(term, TERM_DIGEST_LENGTH);
}
