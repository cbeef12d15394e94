import { defuse } from "../../../text.ts";
import type { Definition, LineRange, Outline } from "../../codebase.ts";
import type { NameUsage } from "../rank/usage.ts";
import { FILE_TAGS, GAP } from "../render.ts";
import { Excerpt, linesIn } from "./excerpt.ts";

export interface Condensed {
  content: string;
  shown: LineRange[];
  /** The first lines of the definitions that are only named. */
  named: number[];
}

const HEADER_SHARE = 0.1;
const OUTLINE_SHARE = 0.25;
const MAX_DEFINITIONS = 600;
const LABEL = `${GAP} also defines`;
const VALUES = new Set(["variable", "constant", "property", "macro"]);

/** A source file as the names and line ranges of its main definitions. `withBodies` adds as many as fit, whole. */
export function condenseCode(
  lines: readonly string[],
  { definitions, headerLines }: Outline,
  { usage, room, withBodies }: { usage: NameUsage; room: number; withBodies: boolean },
): Condensed {
  const excerpt = new Excerpt(lines, { maxLineLength: 160, isCode: true });
  const ranked = rankDefinitions(definitions, usage);
  if (definitions.length === 0) {
    // A script, a URL table or a list of exports has only its lines.
    excerpt.addLeading(linesIn({ start: 1, end: lines.length }), room);
  } else if (withBodies) {
    const limit = room - Buffer.byteLength(listNames(ranked, room * OUTLINE_SHARE).text);
    if (headerLines) excerpt.addLeading(linesIn(headerLines), room * HEADER_SHARE);
    for (const definition of ranked) excerpt.add(linesIn(definition.lines), limit);
  }
  const rest = listNames(
    ranked.filter(({ head }) => !excerpt.has(head.start)),
    room - excerpt.bytes,
  );
  const shown = excerpt.ranges();
  const content = [shown.length > 0 || !rest.text ? excerpt.render() : "", rest.text].filter(Boolean).join("\n");
  return { content, shown, named: rest.lines };
}

/** Long definitions hold the logic, and those that the rest of the repository names are the ones people look for. */
function rankDefinitions(definitions: readonly Definition[], usage: NameUsage): Definition[] {
  const scored = definitions.map((definition) => {
    const { name, kind, lines } = definition;
    const score = usage.popularity(name) + Math.log2(2 + lines.end - lines.start);
    return { definition, score: VALUES.has(kind) ? score * 0.6 : score };
  });
  return scored
    .sort((left, right) => right.score - left.score)
    .slice(0, MAX_DEFINITIONS)
    .map(({ definition }) => definition);
}

/** The first definitions that fit in `room`, as `name:start-end` in the file's order. */
function listNames(ranked: readonly Definition[], room: number): { text: string; lines: number[] } {
  const entryFor = ({ name, lines }: Definition): string =>
    defuse(` ${name}:${lines.start}${lines.end > lines.start ? `-${lines.end}` : ""}`, FILE_TAGS);
  let bytes = Buffer.byteLength(LABEL) + 1;
  const listed = ranked.filter((definition) => {
    bytes += Buffer.byteLength(entryFor(definition));
    return bytes <= room;
  });
  listed.sort((left, right) => left.lines.start - right.lines.start);
  return {
    text: listed.length > 0 ? LABEL + listed.map(entryFor).join("") : "",
    lines: listed.map(({ head }) => head.start),
  };
}
