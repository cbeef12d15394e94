import { type Block, groupsOf } from "../blocks.ts";
import { type BotSection, botSections, type Document } from "../document.ts";
import { sketchOf } from "../likeness.ts";
import type { Entry } from "../state.ts";
import type { Edit } from "./apply.ts";
import { exchange } from "./rewrite.ts";

/** The edits that bring the blocks of one role up to date, except those that a person has changed or deleted. */
export function exchangeRole(document: Document, role: string, fresh: Block[], home: BotSection | undefined): Edit[] {
  const sections = botSections(document);
  const holder = sections.find(({ blocks }) => blocks.some((block) => block.entry?.role === role));
  const removed = sections.flatMap(({ state }) => state.removed.filter((entry) => entry.role === role));
  if (!holder) return removed.length === 0 && home ? firstPlacing(fresh, home) : [];

  const olds = holder.blocks.filter((block) => block.entry?.role === role);
  const wanted = fresh.filter((block) => !removed.some((entry) => hasSameSubject(entry, block)));
  const end = holder.blocks.findLastIndex((block) => block.group === olds.at(-1)?.group);
  return exchange(olds, wanted, holder.blocks.slice(0, end + 1));
}

/** An item of a computed list opens with a link to what it is about. */
function hasSameSubject({ sketch }: Entry, block: Block): boolean {
  return sketch.references !== "" && sketch.references.slice(0, 2) === sketchOf(block.terms).references.slice(0, 2);
}

/** A diagram reads best after the paragraph that opens its section; a list of links, at the end. */
function firstPlacing(fresh: Block[], home: BotSection): Edit[] {
  const body = home.blocks.filter((block) => !block.marker && block.node.type !== "heading");
  const [opening, following] = groupsOf(body);
  const standsAlone =
    opening?.[0]?.node.type === "paragraph" && following?.[0]?.kind !== "item" && !/[:：]$/.test(opening[0].text);
  const target = fresh[0]?.node.type === "code" && standsAlone ? opening.at(-1) : home.blocks.at(-1);
  return target && fresh.length > 0 ? [{ kind: "insert-after", target, fresh }] : [];
}
