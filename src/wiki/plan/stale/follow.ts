import type { LineRange } from "../../../code/codebase.ts";
import { DEDENT, type Token } from "../../../code/parse/tokens.ts";
import { type Hunk, hunksIn, mapRange } from "./line-diff.ts";
import { type SourceText, spelling } from "./source-text.ts";

export interface Followed {
  /** Undefined when nothing is left of the lines. */
  lines: LineRange | undefined;
  isChanged: boolean;
}

/** Finds cited lines again in a later version of their file, and says whether their code is the same. */
export function follow(range: LineRange, before: SourceText, after: SourceText, hunks: readonly Hunk[]): Followed {
  const mapped = mapRange(range, hunks);
  const cited = before.tokensIn(range);
  if (cited.length === 0) return { lines: mapped, isChanged: mapped === undefined };

  const places = findAgain(range, before, after);
  const inPlace = places.some((place) => mapped && place.start <= mapped.end && place.end >= mapped.start);
  if (inPlace && mapped && spelling(after.tokensIn(mapped)) === spelling(cited))
    return { lines: mapped, isChanged: false };
  // Where the code stood twice and now stands once, the copy that is left may be the other one.
  const isAmbiguous = places.length < findAgain(range, before, before).length && hunksIn(range, hunks).length > 0;
  const distance = (place: LineRange): number => Math.abs(place.start - (mapped ?? range).start);
  const nearest = places.toSorted((a, b) => distance(a) - distance(b))[0];
  return nearest && !isAmbiguous
    ? { lines: nearest, isChanged: false }
    : { lines: grown(range, mapped, hunks), isChanged: true };
}

/** When the cited lines are untouched, the change was appended to them, so the range grows to include it. */
function grown(range: LineRange, mapped: LineRange | undefined, hunks: readonly Hunk[]): LineRange | undefined {
  const appended = hunks.find(({ before }) => before.start === range.end + 1);
  if (!mapped || !appended || hunksIn(range, hunks).length > 0) return mapped;
  return { start: mapped.start, end: Math.max(mapped.end, appended.after.end) };
}

/** Every place in `after` that holds the same code as `range` does in `before`. */
export function findAgain(range: LineRange, before: SourceText, after: SourceText): LineRange[] {
  const cited = before.tokensIn(range);
  const first = cited[0] ? before.tokens.indexOf(cited[0]) : -1;
  if (first === -1) return [];
  const [leading, trailing] = [before.tokens[first - 1], before.tokens[first + cited.length]];
  const { tokens } = after;
  const places: LineRange[] = [];
  for (const [index, start] of tokens.entries()) {
    const end = tokens[index + cited.length - 1];
    if (!end || !cited.every(({ text }, offset) => tokens[index + offset]?.text === text)) continue;
    const isWhole =
      endsThere(start, tokens[index - 1], leading) && endsThere(end, tokens[index + cited.length], trailing);
    if (isWhole) places.push({ start: start.line, end: end.line });
  }
  return places;
}

/** `limit = 3` is not found again in `limit = 3 * 2`, though it is where a formatter has joined two lines. */
function endsThere(edge: Token, neighbour: Token | undefined, oldNeighbour: Token | undefined): boolean {
  return neighbour?.line !== edge.line || edge.text === DEDENT || neighbour.text === oldNeighbour?.text;
}
