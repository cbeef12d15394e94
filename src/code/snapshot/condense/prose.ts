import type { LineRange } from "../../codebase.ts";
import { findHeadings, type Heading } from "../../parse/outline/headings.ts";
import { Excerpt, linesIn } from "./excerpt.ts";

const ESSENTIAL =
  /install|usage|quick ?start|getting started|set ?up|build|test|run|example|architecture|overview|structure|layout|design|develop|requir|prerequi|command|convention/i;
const CEREMONY =
  /licen[cs]e|sponsor|backers|contributors|donat|acknowledg|thanks|star history|conduct|contents|changelog|quick links|screenshot|compar|benchmark|community|support/i;
const DECORATION =
  /^\s*(\[?!\[|<\/?(img|p|div|a|br|picture|source|h\d)\b[^<>]*>\s*($|<)|<!--|\[[^\]]+\]: |\.\. (\|.*\| )?image::|:(target|alt):|[-*] \[[^\]]*\]\(#)/;
const MAX_SECTIONS = 200;

/** 0 for the opening and what a newcomer must do, 1 for the rest, 2 for ceremony. A subsection follows its parent. */
function tiersOf(headings: readonly Heading[]): number[] {
  let open: { level: number; tier: number }[] = [];
  return headings.map(({ title, level }, index) => {
    open = open.filter((parent) => parent.level < level);
    const inherited = open.at(-1)?.tier ?? 1;
    const tier = CEREMONY.test(title) ? 2 : ESSENTIAL.test(title) ? 0 : inherited;
    open.push({ level, tier });
    return index === 0 ? 0 : tier;
  });
}

/** Gives each section the same room, again and again, so that short ones finish and long ones keep their start. */
function shareOut(excerpt: Excerpt, sections: number[][], limit: number): void {
  for (let round = 0; round < 4; round++) {
    const unfinished = sections.filter((lines) => !excerpt.hasAll(lines));
    const each = Math.max(400, (limit - excerpt.bytes) / unfinished.length);
    for (const lines of unfinished) excerpt.addLeading(lines, Math.min(limit, excerpt.bytes + each));
  }
}

/** A README or guide as its opening, its install and usage parts, and as much of the rest as fits. */
export function condenseProse(lines: readonly string[], path: string, room: number): Excerpt {
  const excerpt = new Excerpt(lines, { maxLineLength: Math.min(600, Math.floor(room / 4)), isCode: false });
  const headings = findHeadings(lines, path);
  const tiers = tiersOf(headings);
  const textOf = (range: LineRange): number[] =>
    linesIn({ ...range, end: Math.min(range.end, range.start + 400) }).filter(
      (line) => !DECORATION.test(excerpt.textOf(line)),
    );
  const sectionsIn = (tier: number): number[][] =>
    headings
      .filter((_, index) => tiers[index] === tier)
      .slice(0, MAX_SECTIONS)
      .map(({ line, end }) => textOf({ start: line, end }));

  const opening = textOf({ start: 1, end: (headings[1]?.line ?? lines.length + 1) - 1 });
  excerpt.addLeading(opening, room / 4);
  // Installing and using come first by name, wherever they stand and however many other parts there are.
  for (const pattern of [/install/i, /usage|quick ?start|getting started/i]) {
    const heading = headings.find(({ title }) => pattern.test(title));
    if (heading) excerpt.addLeading(textOf({ start: heading.line, end: heading.end }), excerpt.bytes + room / 6);
  }
  shareOut(excerpt, [opening, ...sectionsIn(0)], room * 0.8);
  shareOut(excerpt, sectionsIn(1), room);
  shareOut(excerpt, [opening, ...sectionsIn(0)], room);
  return excerpt;
}
