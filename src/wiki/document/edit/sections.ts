import { type Block, isPersons } from "../blocks.ts";
import { type BotSection, type Document, findSection, sectionsOf } from "../document.ts";
import { ROLES, TOP } from "../state.ts";
import type { Edit } from "./apply.ts";
import { deletions } from "./rewrite.ts";

/** Puts a new section after the one that comes before it in `order`, wherever a person has moved that one. */
export function insertSection(document: Document, id: string, blocks: Block[], order: readonly string[]): void {
  const earlier = [TOP, ...order.slice(0, order.indexOf(id))].map((other) => findSection(document, other));
  const last = (earlier.findLast((section) => section !== undefined) ?? sectionsOf(document).at(-1))?.blocks.at(-1);
  document.blocks.splice(last ? document.blocks.indexOf(last) + 1 : 0, 0, ...blocks);
}

/** Takes the bot's text and marker out of a section. A person's text stays, under its heading. */
export function sectionRemoval({ blocks }: BotSection): Edit[] {
  const keepsHeading = blocks.some(isPersons);
  const isHeading = ({ entry }: Block): boolean => entry?.role === ROLES.heading || entry?.role === ROLES.title;
  const leaving = blocks.filter(
    (block) => !isPersons(block) && block.marker?.kind !== "damaged" && !(keepsHeading && isHeading(block)),
  );
  return deletions(leaving, blocks);
}
