import { defuse } from "../../../text.ts";
import type { Definition } from "../../codebase.ts";
import { FILE_TAGS, GAP } from "../render.ts";
import type { Excerpt } from "./excerpt.ts";

const LABEL = `\n${GAP} also defines`;

export interface NameIndex {
  /** Empty, or a line to append to the excerpt. */
  text: string;
  lines: number[];
}

function entryFor({ name, head }: Definition): string {
  return defuse(` ${name}:${head.start}`, FILE_TAGS);
}

/** The definitions that the excerpt does not show, as `name:line`. The most worthy get in, as far as `room` goes. */
export function indexNames(byWorth: readonly Definition[], excerpt: Excerpt, room: number): NameIndex {
  const named = new Set(byWorth.filter(({ head }) => excerpt.has(head.start)).map(({ name }) => name));
  const entries: Definition[] = [];
  let bytes = Buffer.byteLength(LABEL);
  for (const definition of byWorth) {
    const cost = Buffer.byteLength(entryFor(definition));
    if (named.has(definition.name) || bytes + cost > room) continue;
    named.add(definition.name);
    entries.push(definition);
    bytes += cost;
  }
  entries.sort((left, right) => left.head.start - right.head.start);
  return {
    text: entries.length > 0 ? LABEL + entries.map(entryFor).join("") : "",
    lines: entries.map(({ head }) => head.start),
  };
}
