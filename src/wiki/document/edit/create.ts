import type { Codebase } from "../../../code/codebase.ts";
import { type Block, linksOf, readBlocks } from "../blocks.ts";
import { digest } from "../canonical.ts";
import type { PageLocation } from "../draft.ts";
import { publishBlock } from "../links.ts";
import { writeCorrectionMarker, writeSectionMarker } from "../marker.ts";
import { sketchOf } from "../similarity.ts";
import { type Entry, ROLES, type SectionState } from "../state.ts";

/** Where a page is, and the code that it is being updated to. */
export interface PageAtCommit {
  location: PageLocation;
  codebase: Codebase;
}

const FILES_DIGEST_LENGTH = 3;
const ROLES_WITHOUT_SKETCH: readonly (string | undefined)[] = [ROLES.title, ROLES.summary, ROLES.notice, ROLES.heading];

/** Turns verified draft text into blocks owned by the bot, ready to be inserted. */
export function createBlocks(draftMarkdown: string, page: PageAtCommit, role?: string): Block[] {
  const blocks = readBlocks(publishBlock(draftMarkdown, page.location));
  return blocks.filter((block) => !block.marker).map((block) => asBotBlock(block, page, role));
}

/** Gives a block the entry that records it as the bot's. */
export function asBotBlock(block: Block, page: PageAtCommit, role: string | undefined): Block {
  const entry: Entry = {
    hash: block.hash,
    role,
    sketch: ROLES_WITHOUT_SKETCH.includes(role) ? { references: "", words: "" } : sketchOf(block.terms),
    files: digestCitedFiles(block, page),
    commit: page.location.commit,
  };
  return { ...block, origin: undefined, entry };
}

export function digestCitedFiles(block: Block, { location, codebase }: PageAtCommit): string {
  const citations = linksOf(block, location).filter((link) => link.lines);
  const blobIds = citations.map((link) => codebase.files.get(link.path)?.blobId);
  return citations.length === 0 ? "" : digest(blobIds.join(), FILES_DIGEST_LENGTH);
}

/** Its text is a placeholder: `renderDocument` writes the real marker from the blocks then in the section. */
export function createSectionMarker(state: SectionState): Block[] {
  const blocks = readBlocks(writeSectionMarker(state, []));
  return blocks.map((block) => ({ ...block, origin: undefined, marker: { kind: "section", state } }));
}

export function createCorrectionMarker(instruction: string): Block[] {
  return readBlocks(writeCorrectionMarker(instruction)).map((block) => ({ ...block, origin: undefined }));
}
