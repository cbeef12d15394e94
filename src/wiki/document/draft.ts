import type { Site } from "./site.ts";

/**
 * Verified text that is not yet part of a page. Its links start at the repository root,
 * `[parse](src/url.ts#L10-L24)`, and become permalinks or relative links when it is placed.
 */
export interface Draft {
  title: string;
  summary: string;
  sections: DraftSection[];
}

export interface DraftSection {
  /** The slug of the configured title, so the same in every language. */
  id: string;
  title: string;
  /** Top-level Markdown blocks: paragraphs, whole lists, tables, fences, lower headings. */
  blocks: string[];
}

/** A block that code derives from the commit, such as the module diagram. It is refreshed without a model. */
export interface ComputedBlock {
  id: string;
  /** Where it belongs; with no such section it goes in the first. */
  sectionId: string;
  /** One top-level block, with a draft's links. */
  markdown: string;
}

export interface PageLocation {
  /** The page's own path in the repository. */
  path: string;
  /** Such as `https://github.com/owner/repo`. Without it, citations are relative links. */
  webUrl: string | undefined;
  commit: string;
  /** The documentation site that the page lies in. */
  site?: Site | undefined;
  /** The address that the page's links were written for, which in a fork or after a rename is not `webUrl`. */
  writtenFor?: string | undefined;
}

/** What verification did: how many references it checked and corrected, and what text it removed. */
export interface Evidence {
  checked: number;
  corrected: number;
  removed: { text: string; reason: string }[];
}
