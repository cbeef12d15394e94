import type { Block } from "./blocks.ts";
import { type BotSection, botSections, type Document, meaningOf, stateOf } from "./document.ts";
import { writeSectionMarker } from "./marker.ts";
import type { Entry } from "./state.ts";

const RELATIVE_CITATION = /<link\|(?!https?:)[^|]*#L\d/;

/** Whatever no edit has touched comes out byte for byte as it was read. */
export function renderDocument(document: Document): string {
  const markers = new Map(botSections(document).flatMap((section) => changedMarker(section, document)));
  const parts = document.blocks.map((block, index) => {
    const text = markers.get(block) ?? block.text;
    const ownText = block.origin ? text : text.replace(/\r?\n/g, document.lineEnd);
    return gapBefore(block, document.blocks[index - 1], document.lineEnd) + ownText;
  });
  const endsAsRead = document.blocks.slice(-1).every(({ origin }) => origin) || document.suffix.includes("\n");
  return document.prefix + parts.join("") + (endsAsRead ? document.suffix : document.lineEnd);
}

function changedMarker(section: BotSection, document: Document): [Block, string][] {
  const marker = section.blocks.find(stateOf);
  if (!marker || document.asRead.get(marker) === meaningOf(section)) return [];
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
  const areMarkers = previous.node.type === "definition" && block.node.type === "definition";
  return isTight || areMarkers ? lineEnd : lineEnd.repeat(2);
}
