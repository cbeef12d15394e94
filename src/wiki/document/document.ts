import { toString as plainText } from "mdast-util-to-string";
import { isGuarded } from "../safety/liquid.ts";
import { type Block, groupsOf, isProtected, readBlocks } from "./blocks.ts";
import { writeSectionMarker } from "./marker.ts";
import { hasPersonsFrontMatter } from "./site.ts";
import { type Entry, type SectionState, TOP } from "./state.ts";
import { alignTable } from "./table.ts";

/** A page as blocks, which `renderDocument` joins again byte for byte. Edits change `blocks` in place. */
export interface Document {
  /** A byte-order mark and front matter. */
  prefix: string;
  blocks: Block[];
  suffix: string;
  lineEnd: string;
  /** Each section marker's content when it was read. A marker is rewritten only if its content has changed. */
  markersAsRead: Map<Block, string>;
}

/** From an H1 or H2 to the next. `blocks` is a copy, so call `sectionsOf` again after an edit. */
export interface Section {
  title: string;
  blocks: Block[];
  /** Undefined in a section that a person added. */
  state: SectionState | undefined;
}

export type BotSection = Section & { state: SectionState };

const PREFIX = /^\uFEFF?(?:(---|\+\+\+)\r?\n(?=[\w"'#-])[\s\S]*?\n\1[ \t]*\r?\n)?/;

const RELATIVE_CITATION = /<link\|(?!https?:)[^|]*#L\d/;

export function readDocument(text: string): Document {
  const prefix = PREFIX.exec(text)?.[0] ?? "";
  const body = text.slice(prefix.length);
  const blocks = readBlocks(body);
  const last = blocks.at(-1);
  const suffix = body.slice((last?.origin?.offset ?? 0) + (last?.text.length ?? 0));
  const lineEnd = text.split("\r\n").length * 2 > text.split("\n").length + 1 ? "\r\n" : "\n";
  const document: Document = { prefix, blocks, suffix, lineEnd, markersAsRead: new Map() };
  ignoreRepeatedMarkers(blocks);
  for (const section of botSections(document)) {
    attachEntries(section);
    const marker = section.blocks.find(stateOf);
    if (marker) document.markersAsRead.set(marker, markerContent(section));
  }
  return document;
}

export function stateOf(block: Block): SectionState | undefined {
  return block.marker?.kind === "section" ? block.marker.state : undefined;
}

/** A person who copies a section, marker and all, owns the copy. */
function ignoreRepeatedMarkers(blocks: Block[]): void {
  const seen = new Set<string>();
  for (const block of blocks) {
    const id = stateOf(block)?.id;
    if (id === undefined) continue;
    if (seen.has(id)) block.marker = undefined;
    seen.add(id);
  }
}

/** Gives each unchanged block its entry from the marker. Entries left in `removed` were changed or deleted. */
function attachEntries({ blocks, state }: BotSection): void {
  for (const block of blocks) {
    const index = state.removed.findIndex((entry) => entry.hash === block.hash);
    if (index !== -1 && !block.marker) block.entry = state.removed.splice(index, 1)[0];
  }
}

/** What a section's marker would store now, in a form that ignores the order of the blocks. */
function markerContent({ blocks, state: { removed, ...fields } }: BotSection): string {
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
      const title =
        block.node.type === "heading" ? plainText(block.node, { includeHtml: false }) : (stateOf(block)?.id ?? "");
      sections.push({ title, blocks: [block], state: stateOf(block) });
    }
  }
  return sections;
}

/** A marker starts a section too, so that a section survives a person lowering or deleting its heading. */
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

/** Whatever no edit has touched comes out byte for byte as it was read. */
export function renderDocument(document: Document): string {
  const markers = new Map(botSections(document).flatMap((section) => changedMarker(section, document)));
  const rows = new Map(groupsOf(document.blocks).flatMap(realignedRows));
  const parts = document.blocks.map((block, index) => {
    const text = markers.get(block) ?? rows.get(block) ?? block.text;
    const ownText = block.origin ? text : text.replace(/\r?\n/g, document.lineEnd);
    return gapBefore(block, document.blocks[index - 1], document.lineEnd) + ownText;
  });
  const endsAsRead = document.blocks.slice(-1).every(({ origin }) => origin) || document.suffix.includes("\n");
  return document.prefix + parts.join("") + (endsAsRead ? document.suffix : document.lineEnd);
}

/** A table that was aligned stays so. Its other rows change only in their padding, and only if a column's width does. */
function realignedRows(rows: readonly Block[]): [Block, string][] {
  if (rows[0]?.kind !== "head" || !rows[0].group.isAligned) return [];
  const lines = alignTable(rows.flatMap(({ text }) => text.split(/\r?\n/)));
  return rows.map((row) => [row, row.text.replace(/.+/g, (line) => lines.shift() ?? line)]);
}

function changedMarker(section: BotSection, document: Document): [Block, string][] {
  const marker = section.blocks.find(stateOf);
  if (!marker || document.markersAsRead.get(marker) === markerContent(section)) return [];
  const live = section.blocks.flatMap((block) => storedEntry(block, section) ?? []);
  return [[marker, writeSectionMarker(section.state, live)]];
}

/** A permalink names its own commit, so only a block with relative citations needs one recorded. */
function storedEntry({ entry, canonical }: Block, section: BotSection): Entry | undefined {
  if (!entry || RELATIVE_CITATION.test(canonical)) return entry;
  return { ...entry, commit: section.state.commit };
}

function gapBefore(block: Block, previous: Block | undefined, lineEnd: string): string {
  if (block.origin && block.origin.follows === previous) return block.origin.gap;
  if (!previous) return "";
  const isTight = previous.group === block.group && !block.group.isLoose;
  // Prettier leaves no blank line between link definitions, which markers and Liquid guards are.
  const isInDefinitions = ({ node, text }: Block): boolean => node.type === "definition" || isGuarded(text);
  return isTight || (isInDefinitions(previous) && isInDefinitions(block)) ? lineEnd : lineEnd.repeat(2);
}

/** Whether a person wrote in it, asked for a revision of it, or gave it front matter. */
export function hasPeoplesWords({ blocks, prefix }: Document): boolean {
  return blocks.some(isProtected) || hasPersonsFrontMatter(prefix);
}

/** The same, counting only what `other` lacks. */
export function addsPeoplesWords({ blocks, prefix }: Document, other: Document): boolean {
  const known = new Set(other.blocks.map(({ hash }) => hash));
  const isNewFrontMatter = hasPersonsFrontMatter(prefix) && prefix !== other.prefix;
  return isNewFrontMatter || blocks.some((block) => isProtected(block) && !known.has(block.hash));
}
