import type { LineRange } from "../../../code/codebase.ts";
import type { Block } from "../../document/blocks.ts";
import { digest, withoutPositions } from "../../document/canonical.ts";
import type { Revision } from "./history.ts";
import type { Hunk } from "./line-diff.ts";

export interface Reason {
  /** A plain sentence for the maintainer, without a full stop. */
  text: string;
  /** Where to look for the commit behind it. */
  cause?: { since: string; path: string };
  /** The symbol or path that it is about. */
  subject?: string;
}

/** Code at the head that bears on a finding, and what changed there. */
export interface CodeExcerpt {
  path: string;
  lines: LineRange | undefined;
  change?: { revision: Revision; hunks: Hunk[] };
}

/** A reason to doubt a block, or to think that a section or the page has something missing. */
export interface Finding extends Reason {
  sectionId: string;
  /** Undefined when no block speaks of the matter yet. */
  block?: Block;
  /** What the block names that does not exist, so that it cannot be still true. */
  broken?: string;
  /** Set when nothing is known against the block, but its section is due to be read again in full. */
  isRereading?: boolean;
  excerpts: CodeExcerpt[];
  /** Made of the wiki's words and the code's present state, never of commits or line numbers. */
  fingerprint: string;
}

export type Doubt = Omit<Finding, "sectionId">;

export function fingerprint(...facts: (string | Block | undefined)[]): string {
  const texts = facts.map((fact) => (typeof fact === "object" ? withoutPositions(fact.canonical) : fact));
  return digest(JSON.stringify(texts), 12);
}

/** Keeps one reason for each subject: one deleted function would otherwise be reported three times. */
export function distinctReasons(reasons: readonly Reason[]): Reason[] {
  const isSame = (left: Reason, right: Reason): boolean =>
    left.text === right.text ||
    (left.subject !== undefined && left.subject === right.subject && left.cause?.path === right.cause?.path);
  return reasons.filter((reason, index) => !reasons.slice(0, index).some((earlier) => isSame(earlier, reason)));
}

export function shortCommit(commit: string): string {
  return commit.slice(0, 7);
}
