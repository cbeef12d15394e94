import type { Definition, LineRange } from "../../codebase.ts";
import { proseOf } from "../../parse/outline/comments.ts";
import type { Excerpt, Piece } from "./excerpt.ts";
import { linesIn } from "./lines.ts";

const MAX_SUMMARY_LINES = 3;
const MAX_HEAD_LINES = 4;
const SENTENCE_END = /(?<!\b(?:e\.g|i\.e|etc|vs))\.(?=\s|$|<|""")/;

/** A comment's first sentence. */
function summaryOf(docLines: LineRange | undefined, excerpt: Excerpt): Piece[] {
  const lines = docLines ? linesIn(docLines) : [];
  const proseAt = (line: number): string => proseOf(excerpt.textOf(line));
  const first = lines.findIndex((line) => proseAt(line) !== "" && !/^<\/?\w+>$/.test(proseAt(line)));
  const pieces: Piece[] = [];
  for (const line of first < 0 ? [] : lines.slice(first, first + MAX_SUMMARY_LINES)) {
    if (/^($|@|<\/|:\w+( \w+)?:( |$))/.test(proseAt(line))) break;
    const text = excerpt.textOf(line);
    const end = text.search(SENTENCE_END) + 1;
    const isLastWord = end === 0 || !/\w/.test(text.slice(end));
    pieces.push(isLastWord ? line : { line, text: text.slice(0, end) });
    if (end > 0) break;
  }
  return pieces;
}

function containerOf({ parent, lines }: Definition, all: readonly Definition[]): Definition | undefined {
  if (parent === undefined) return undefined;
  return all.findLast((other) => other.name === parent && other.kind !== "method" && other.lines.start <= lines.start);
}

/** A definition's declaration, the first sentence of its doc comment, and the line of the type it belongs to. */
export function signatureOf(definition: Definition, all: readonly Definition[], excerpt: Excerpt): Piece[] {
  const head = linesIn(definition.head);
  const container = containerOf(definition, all);
  return [
    ...(container ? [container.head.start] : []),
    ...summaryOf(definition.docLines, excerpt),
    ...(head.length > MAX_HEAD_LINES ? head.slice(0, 1) : head),
  ];
}
