import type { Sketch } from "./similarity.ts";

/** The record of one block that the bot wrote. A block with no entry is a person's. */
export interface Entry {
  hash: string;
  /** Unset on ordinary prose; otherwise one of `ROLES`, or the id of a computed block. */
  role: string | undefined;
  sketch: Sketch;
  /** A digest of the files it cites. It shows whether they changed even if `commit` is no longer in the history. */
  files: string;
  /** The commit at which its relative citations count their lines. */
  commit: string;
}

export const ROLES = {
  title: "title",
  summary: "summary",
  notice: "notice",
  contents: "contents",
  heading: "heading",
  /** Prose written on a `/wiki revise`, which a regeneration keeps. */
  revised: "revised",
} as const;

/** The id of the text above the first section, whose marker also holds the page's own state. */
export const TOP = "(top)";

export interface SectionState {
  id: string;
  /** The commit up to which the section is known to be true. */
  commit: string;
  /** The commit at which all of it was last written or read against the code. Unset, that is `commit`. */
  read?: string | undefined;
  /** On the top section of a deep wiki's page: the commit at which it last changed for outdated links alone. */
  relinked?: string | undefined;
  writer: "model" | "none";
  /** A digest of the language and notes that it was written under. */
  steering: string;
  /** Entries whose blocks a person deleted or changed. Without them the bot would write those blocks again. */
  removed: Entry[];
  /** Set on the top section only. */
  page?: PageState;
}

interface PageState {
  /** Every section written so far. One that is listed but absent was deleted by a person. */
  sections: string[];
  /** Every page of a deep wiki written so far. One that is listed but absent was deleted by a person. */
  children: string[];
  /** A digest of the significant modules at the top section's commit. */
  modules: string;
  /** On a front page that is not at the default path: where the bot put it, so that it is found if `path` changes. */
  path?: string | undefined;
}

/** Whether the model may edit the block, as opposed to the parts that code writes. */
export function isProse(entry: Entry | undefined): boolean {
  return entry !== undefined && [undefined, ROLES.summary, ROLES.revised].some((role) => role === entry.role);
}
