import type { Codebase } from "../../../code/codebase.ts";
import { type Block, linksOf, readBlocks } from "../blocks.ts";
import { digest } from "../digest.ts";
import type { PageLocation } from "../draft.ts";
import { sketchOf } from "../likeness.ts";
import { publishBlock } from "../links.ts";
import { writeCorrectionMarker, writeSectionMarker } from "../marker.ts";
import { type Entry, ROLES, type SectionState } from "../state.ts";

/** Where a page lives, and the code that it is being brought up to. */
export interface PageAtCommit {
  location: PageLocation;
  codebase: Codebase;
}

const FILES_DIGEST_LENGTH = 3;
const UNSKETCHED: readonly (string | undefined)[] = [ROLES.title, ROLES.summary, ROLES.notice, ROLES.heading];

/** Verified draft text as blocks of the bot's, ready to be placed. */
export function freshBlocks(draftMarkdown: string, site: PageAtCommit, role?: string): Block[] {
  const blocks = readBlocks(publishBlock(draftMarkdown, site.location));
  return blocks.filter((block) => !block.marker).map((block) => claim(block, site, role));
}

export function claim(block: Block, site: PageAtCommit, role: string | undefined): Block {
  const entry: Entry = {
    hash: block.hash,
    role,
    sketch: UNSKETCHED.includes(role) ? { references: "", words: "" } : sketchOf(block.terms),
    files: digestCitedFiles(block, site),
    commit: site.location.commit,
  };
  return { ...block, origin: undefined, entry };
}

export function digestCitedFiles(block: Block, { location, codebase }: PageAtCommit): string {
  const citations = linksOf(block, location).filter((link) => link.lines);
  const blobIds = citations.map((link) => codebase.files.get(link.path)?.blobId);
  return citations.length === 0 ? "" : digest(blobIds.join(), FILES_DIGEST_LENGTH);
}

/** Its text is written when the page is, from the blocks that then stand in its section. */
export function freshSectionMarker(state: SectionState): Block[] {
  const blocks = readBlocks(writeSectionMarker(state, []));
  return blocks.map((block) => ({ ...block, origin: undefined, marker: { kind: "section", state } }));
}

export function freshCorrectionMarker(instruction: string): Block[] {
  return readBlocks(writeCorrectionMarker(instruction)).map((block) => ({ ...block, origin: undefined }));
}
