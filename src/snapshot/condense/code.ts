import type { Definition, LineRange, Outline } from "../codebase.ts";
import { proseOf } from "../outline/comments.ts";
import type { Usage } from "../rank/usage.ts";
import { defuse, GAP } from "../render.ts";
import { addBody } from "./body.ts";
import { Excerpt, linesIn } from "./excerpt.ts";
import { lengthOf, worthOfBody, worthOfName } from "./worth.ts";

const T = (k: string, d: number): number => Number(process.env[k] ?? d);

/** Shares of a file's room. What one part leaves goes to the next. */
const HEADER_SHARE = 0.12;
const BODY_SHARE = T("BODY", 0.45);
const INDEX_SHARE = T("INDEX", 0.27);
const MAX_BODY_BYTES = 1600;
const MIN_BODY_BYTES = 200;
const MAX_CONSIDERED = 600;
const INDEX_LABEL = `${GAP} also defines`;

function sortedBy(definitions: readonly Definition[], worth: (definition: Definition) => number): Definition[] {
  const scored = definitions.map((definition) => ({ definition, worth: worth(definition) }));
  return scored.sort((left, right) => right.worth - left.worth).map(({ definition }) => definition);
}

/** The lines of a comment's first sentence. */
function summaryLines(docLines: LineRange | undefined, excerpt: Excerpt): number[] {
  const lines = docLines ? linesIn(docLines) : [];
  const proseAt = (line: number): string => proseOf(excerpt.textOf(line));
  const first = lines.findIndex((line) => /^(?!@|<\/?\w+>$).*\p{L}/u.test(proseAt(line)));
  const opening = first < 0 ? [] : lines.slice(first, first + 3);
  const last = opening.findIndex((line) => /\.(\s|$|<)/.test(proseAt(line)) || /^($|@)/.test(proseAt(line + 1)));
  return opening.slice(0, last < 0 ? undefined : last + 1);
}

/** The names that found no room as code, most worthy first, as far as `room` goes. */
function indexOf(
  byWorth: readonly Definition[],
  excerpt: Excerpt,
  room: number,
): { entries: Definition[]; bytes: number } {
  const listed = new Set(byWorth.filter(({ head }) => excerpt.has(head.start)).map(({ name }) => name));
  const entries: Definition[] = [];
  let bytes = Buffer.byteLength(`\n${INDEX_LABEL}`);
  for (const definition of byWorth) {
    const cost = Buffer.byteLength(entryFor(definition));
    if (listed.has(definition.name) || bytes + cost > room) continue;
    listed.add(definition.name);
    entries.push(definition);
    bytes += cost;
  }
  return {
    entries: entries.sort((left, right) => left.head.start - right.head.start),
    bytes: entries.length > 0 ? bytes : 0,
  };
}

function entryFor({ name, head }: Definition): string {
  return defuse(` ${name}:${head.start}`);
}

/** A source file as its header, the bodies that tell most, its main signatures and docs, and an index of the rest. */
export function condenseCode(lines: readonly string[], outline: Outline, usage: Usage, room: number): Condensed {
  const excerpt = new Excerpt(lines, { maxLineLength: 160, narrowsIndents: true });
  const byWorth = sortedBy(outline.definitions, (definition) => worthOfName(definition, usage)).slice(
    0,
    MAX_CONSIDERED,
  );
  const ownNames = new Set(outline.definitions.map(({ name }) => name));
  const isOwn = (name: string): boolean => ownNames.has(name) || usage.isDefined(name);
  const containers = new Set(outline.definitions.map(({ parent }) => parent));
  const containerOf = ({ parent, lines }: Definition): Definition | undefined =>
    parent
      ? outline.definitions.findLast((other) => other.name === parent && other.lines.start <= lines.start)
      : undefined;

  function addSignature(definition: Definition, limit: number): boolean {
    const head = linesIn(definition.head);
    const context = [containerOf(definition)?.head.start ?? []].flat();
    const brief = head.length > 4 ? head.slice(0, 1) : head;
    return excerpt.add([...context, ...summaryLines(definition.docLines, excerpt), ...brief], limit);
  }

  function addBodies(candidates: readonly Definition[], limit: number): void {
    for (const definition of candidates) {
      if (limit - excerpt.bytes < MIN_BODY_BYTES) return;
      if (!addSignature(definition, limit - MIN_BODY_BYTES / 2)) continue;
      addBody(excerpt, definition, Math.min(limit, excerpt.bytes + Math.min(MAX_BODY_BYTES, room / 3)), isOwn);
    }
  }

  if (outline.headerLines) excerpt.addLeading(linesIn(outline.headerLines), room * HEADER_SHARE);
  const hasBody = (definition: Definition): boolean =>
    lengthOf(definition) > 1 &&
    !(definition.kind === "class" || definition.kind === "module" ? containers.has(definition.name) : false);
  const bodies = sortedBy(byWorth.filter(hasBody), (definition) => worthOfBody(definition, lines, usage, isOwn));
  addBodies(bodies, excerpt.bytes + room * BODY_SHARE);

  const codeRoom = (): number => room - indexOf(byWorth, excerpt, room * INDEX_SHARE).bytes;
  const signatureLimit = codeRoom();
  for (const definition of byWorth) if (signatureLimit - excerpt.bytes > 30) addSignature(definition, signatureLimit);
  const isAllNamed = byWorth.every(({ head }) => excerpt.has(head.start));
  if (isAllNamed) addBodies(bodies, room);
  // A script, or a list of exports, has its substance outside any definition.
  excerpt.addLeading(looseLines(lines, outline), isAllNamed ? room : room - indexOf(byWorth, excerpt, room).bytes);

  const { entries } = indexOf(byWorth, excerpt, room - excerpt.bytes);
  const index = entries.length > 0 ? `\n${INDEX_LABEL}${entries.map(entryFor).join("")}` : "";
  return { content: excerpt.render() + index, shown: excerpt.ranges(), named: entries.map(({ head }) => head.start) };
}

export interface Condensed {
  content: string;
  shown: LineRange[];
  /** The lines of the definitions that only the index gives. */
  named: number[];
}

/** Code outside definitions first, then all else in order. */
function looseLines(lines: readonly string[], { definitions }: Outline): number[] {
  const isInside = new Uint8Array(lines.length + 1);
  for (const definition of definitions) isInside.fill(1, definition.lines.start, definition.lines.end + 1);
  const code = linesIn({ start: 1, end: lines.length }).filter(
    (line) => !/^\s*(\/\/|\/\*|\*|# |#$)/.test(lines[line - 1] ?? ""),
  );
  return [...code.filter((line) => !isInside[line]), ...code.filter((line) => isInside[line])];
}
