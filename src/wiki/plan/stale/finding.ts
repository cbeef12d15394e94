import type { LineRange } from "../../../code/codebase.ts";
import type { Block } from "../../document/blocks.ts";
import { digest, withoutPositions } from "../../document/canonical.ts";
import { readableText } from "../words.ts";
import type { Revision } from "./history.ts";
import type { Hunk } from "./line-diff.ts";
import { spelling } from "./source-text.ts";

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

/** What makes a finding the same at another commit: the wiki's words and the code's present state, never line numbers. */
interface Identity {
  /** Stored in a pull request, so that what was declined is not proposed again. Its recipe cannot change. */
  fingerprint: string;
  /** What the model's answer holds for. Link targets are left out, since they change when the wiki moves. */
  question: string;
}

/** A reason to doubt a block, or to think that a section or the page has something missing. */
export interface Finding extends Reason, Identity {
  sectionId: string;
  /** Undefined when no block speaks of the matter yet. */
  block?: Block;
  /** What the block names that does not exist, so that it cannot be still true. */
  broken?: string;
  /** Set when nothing is known against the block, but its section is due to be read again in full. */
  isRereading?: boolean;
  excerpts: CodeExcerpt[];
}

export type Doubt = Omit<Finding, "sectionId">;

type Fact = string | Block | undefined;

export function identify(...facts: Fact[]): Identity {
  const words = facts.map((fact) => (typeof fact === "object" ? readableText([fact]) : fact));
  return { fingerprint: fingerprint(...facts), question: fingerprint(...words) };
}

/** What is gone has the same fingerprint whatever took its place, but the answer depends on that. */
export function withReplacement<Found extends Doubt>(found: Found): Found {
  const added = found.excerpts.flatMap(
    ({ change }) => change?.hunks.flatMap(({ after }) => change.revision.after.tokensIn(after)) ?? [],
  );
  return { ...found, question: fingerprint(found.question, spelling(added)) };
}

export function fingerprint(...facts: Fact[]): string {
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
