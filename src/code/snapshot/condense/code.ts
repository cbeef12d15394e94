import type { Definition, LineRange, Outline } from "../../codebase.ts";
import { looksLikeComment } from "../../parse/syntax.ts";
import type { NameUsage } from "../rank/usage.ts";
import { Body } from "./body.ts";
import { Excerpt } from "./excerpt.ts";
import { linesIn } from "./lines.ts";
import { indexNames } from "./name-index.ts";
import { signatureOf } from "./signature.ts";
import { rankBodies, rankNames, withBodies } from "./worth.ts";

export interface Condensed {
  content: string;
  shown: LineRange[];
  /** The lines of the definitions that only the index gives. */
  named: number[];
}

// Shares of a file's room. Signatures get the rest, and what one part leaves goes to the next.
const HEADER_SHARE = 0.12;
const BODY_SHARE = 0.5;
const INDEX_SHARE = 0.25;

const MAX_BODY_BYTES = 1800;
const MIN_BODY_BYTES = 200;
const MIN_SIGNATURE_BYTES = 50;
const MAX_NAMES = 600;
const IMPORT = /^\s*(import|from|use|using|package|require|#include)\b|\brequire\(|\bfrom ['"]/;

/** `interface Options {` alone says no more than the index does, at three times the cost. */
function tellsMoreThanItsName({ doc, signature }: Definition): boolean {
  return doc !== undefined || /\(|\b(extends|implements)\b| [<:] /.test(signature);
}

/** The code outside all definitions. Imports count only where there is nothing else, as in a list of exports. */
function looseLines(lines: readonly string[], { definitions }: Outline): number[] {
  const isTaken = new Uint8Array(lines.length + 1);
  for (const { lines: range, docLines } of definitions) isTaken.fill(1, docLines?.start ?? range.start, range.end + 1);
  const preamble = lines.slice(0, definitions[0]?.lines.start ?? 0);
  isTaken.fill(1, 0, preamble.findLastIndex((line) => IMPORT.test(line)) + 2);
  const all = linesIn({ start: 1, end: lines.length });
  return all.filter((line) => !isTaken[line] && !looksLikeComment(lines[line - 1] ?? ""));
}

/** A source file as its header, the bodies that tell most, its main signatures and docs, and an index of the rest. */
export function condenseCode(lines: readonly string[], outline: Outline, usage: NameUsage, room: number): Condensed {
  const excerpt = new Excerpt(lines, { maxLineLength: 160, isCode: true });
  const { definitions, headerLines } = outline;
  const ownNames = new Set(definitions.map(({ name }) => name));
  const isOwn = (name: string): boolean => ownNames.has(name) || usage.isDefined(name);
  const byWorth = rankNames(definitions, usage).slice(0, MAX_NAMES);
  const candidates = withBodies(byWorth);
  const bodies = rankBodies(
    candidates.map((definition) => new Body(definition, excerpt, isOwn)),
    usage,
  );
  const loose = looseLines(lines, outline);
  const roomBesideIndex = (): number => room - Buffer.byteLength(indexNames(byWorth, excerpt, room * INDEX_SHARE).text);

  function addBodies(limit: number): void {
    for (const body of bodies) {
      if (limit - excerpt.bytes < MIN_BODY_BYTES) return;
      if (!excerpt.add(signatureOf(body.definition, definitions, excerpt), limit - MIN_BODY_BYTES / 2)) continue;
      body.show(Math.min(limit, excerpt.bytes + Math.min(MAX_BODY_BYTES, room * 0.35)));
    }
  }

  function addSignatures(limit: number): void {
    for (const definition of byWorth.filter(tellsMoreThanItsName)) {
      if (limit - excerpt.bytes < MIN_SIGNATURE_BYTES) return;
      excerpt.add(signatureOf(definition, definitions, excerpt), limit);
    }
  }

  // Without a header, the doc comment of its main type says what the file is for.
  const opening =
    headerLines ?? byWorth.find(({ kind, docLines }) => docLines && /class|interface|trait/.test(kind))?.docLines;
  if (opening) excerpt.addLeading(linesIn(opening), room * HEADER_SHARE);
  // A script has its substance outside any definition.
  const bodyLimit = excerpt.bytes + room * BODY_SHARE;
  if (loose.length > lines.length / 2) excerpt.addLeading(loose, bodyLimit);
  addBodies(bodyLimit);
  addSignatures(roomBesideIndex());
  addBodies(roomBesideIndex());

  // What room is left goes to more of the same.
  const limit = roomBesideIndex();
  excerpt.addLeading(loose, limit);
  for (const body of bodies.slice(0, 3)) body.show(limit);
  for (const { docLines } of byWorth.slice(0, 10)) excerpt.addLeading(docLines ? linesIn(docLines) : [], limit);

  const index = indexNames(byWorth, excerpt, room - excerpt.bytes);
  return { content: excerpt.render() + index.text, shown: excerpt.ranges(), named: index.lines };
}
