import { toString as plainText } from "mdast-util-to-string";
import { type Block, readBlocks } from "./blocks.ts";
import { type SectionState, TOP } from "./state.ts";

/** A page, cut so that it can be put together again byte for byte. Edits change `blocks` in place. */
export interface Document {
  /** A byte-order mark and front matter. */
  prefix: string;
  blocks: Block[];
  suffix: string;
  lineEnd: string;
  /** Each section marker's meaning as it was read: a marker is rewritten only when that changes. */
  asRead: Map<Block, string>;
}

/** From a first- or second-level heading to the next. It is a view: take it again after an edit. */
export interface Section {
  title: string;
  blocks: Block[];
  /** Undefined in a section that a person added. */
  state: SectionState | undefined;
}

export type BotSection = Section & { state: SectionState };

const PREFIX = /^\uFEFF?(?:(---|\+\+\+)\r?\n(?=[\w"'#-])[\s\S]*?\n\1[ \t]*\r?\n)?/;

export function readDocument(text: string): Document {
  const prefix = PREFIX.exec(text)?.[0] ?? "";
  const body = text.slice(prefix.length);
  const blocks = readBlocks(body);
  const last = blocks.at(-1);
  const suffix = body.slice((last?.origin?.offset ?? 0) + (last?.text.length ?? 0));
  const lineEnd = text.split("\r\n").length * 2 > text.split("\n").length + 1 ? "\r\n" : "\n";
  const document: Document = { prefix, blocks, suffix, lineEnd, asRead: new Map() };
  disownRepeatedMarkers(blocks);
  for (const section of botSections(document)) {
    claimEntries(section);
    const marker = section.blocks.find(stateOf);
    if (marker) document.asRead.set(marker, meaningOf(section));
  }
  return document;
}

export function stateOf(block: Block): SectionState | undefined {
  return block.marker?.kind === "section" ? block.marker.state : undefined;
}

/** A person who copies a section, marker and all, owns the copy. */
function disownRepeatedMarkers(blocks: Block[]): void {
  const seen = new Set<string>();
  for (const block of blocks) {
    const id = stateOf(block)?.id;
    if (id === undefined) continue;
    if (seen.has(id)) block.marker = undefined;
    seen.add(id);
  }
}

function claimEntries({ blocks, state }: BotSection): void {
  for (const block of blocks) {
    const index = state.removed.findIndex((entry) => entry.hash === block.hash);
    if (index !== -1 && !block.marker) block.entry = state.removed.splice(index, 1)[0];
  }
}

/** All that a section's marker says, in no particular order. */
export function meaningOf({ blocks, state: { removed, ...fields } }: BotSection): string {
  const entries = [...blocks.flatMap((block) => block.entry ?? []), ...removed];
  return JSON.stringify([fields, entries.map((entry) => JSON.stringify(entry)).sort()]);
}

export function sectionsOf(document: Document): Section[] {
  const sections: Section[] = [];
  for (const [index, block] of document.blocks.entries()) {
    const current = sections.at(-1);
    if (current && !startsSection(block, document.blocks[index + 1], current)) {
      current.blocks.push(block);
      current.state ??= stateOf(block);
    } else {
      const title = block.node.type === "heading" ? plainText(block.node) : (stateOf(block)?.id ?? "");
      sections.push({ title, blocks: [block], state: stateOf(block) });
    }
  }
  return sections;
}

/** A section also goes on being one after a person has lowered or deleted its heading. */
function startsSection(block: Block, next: Block | undefined, current: Section): boolean {
  if (block.node.type !== "heading") return stateOf(block) !== undefined && current.state !== undefined;
  return block.node.depth <= 2 || (next !== undefined && stateOf(next) !== undefined);
}

export function botSections(document: Document): BotSection[] {
  return sectionsOf(document).filter((section): section is BotSection => section.state !== undefined);
}

export function findSection(document: Document, id: string): BotSection | undefined {
  return botSections(document).find((section) => section.state.id === id);
}

export function sectionOf(document: Document, block: Block): BotSection | undefined {
  return botSections(document).find((section) => section.blocks.includes(block));
}

/** What reports call a section. */
export function sectionName(section: Section): string {
  return section.state?.id === TOP || section.title === "" ? "Introduction" : section.title;
}

export function correctionsOf(document: Document): string[] {
  return document.blocks.flatMap(({ marker }) => (marker?.kind === "correction" ? [marker.instruction] : []));
}
