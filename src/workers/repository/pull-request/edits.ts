import { createHash } from "node:crypto";
import { clip, cut } from "../../../text.ts";
import { compareWords } from "../../../wiki/plan/word-changes.ts";
import type { SectionChange } from "../../../wiki/report.ts";
import { differingPaths, type WikiFiles } from "../read.ts";
import { isSamePlace, type Place } from "./place.ts";
import { type EditRow, latestReasons, type PullRequestState, sampleOf, shortText, stateMarker } from "./state.ts";

const MAX_EDITS_BYTES = 30_000;
/** Half of a description, so that the state leaves room to show what it holds. */
const MAX_MARKER_LENGTH = 32_000;
const MAX_WORDS_LENGTH = 1000;
/** Kept on each side of the change in a block that is too long to store whole. */
const CONTEXT_LENGTH = 100;
const MAX_REASONS = 4;
const BY_PERSON = { text: "A person's edit on this branch" };

type ReportedEdit = NonNullable<SectionChange["edits"]>[number] & Place;

/**
 * Lists the edits between two versions of the wiki. The words come from the files, so they are right whoever changed
 * either side. The reasons come from this run's `changes`, and from the edits that the state held before.
 */
export function withEdits(
  state: PullRequestState,
  { from, to }: { from: WikiFiles; to: WikiFiles },
  changes: readonly SectionChange[] = [],
): PullRequestState {
  const earlier = state.edits?.items ?? [];
  const reported = changes
    .filter(({ page }) => from.has(page))
    .flatMap(({ page, section, edits = [] }) => edits.map((edit) => ({ ...edit, page, section: shortText(section) })));
  const found = compareWikis(from, to, reported, earlier);
  // A first wiki is all new to the default branch, so `from` is its last draft, and the edits add up.
  const edits = state.isFirst ? chain(earlier, found.edits) : found.edits;
  const next = { ...state, changes: withoutUndone(state.changes, [...earlier, ...reported], edits) };
  const relinked = state.isFirst ? 0 : found.relinked;
  const omittedEarlier = state.isFirst ? state.edits?.omitted : 0;
  for (let bytes = MAX_EDITS_BYTES; ; bytes *= 0.7) {
    const fitted = { ...next, edits: sampleOf(edits, bytes, omittedEarlier), relinked };
    if (fitted.edits.items.length === 0 || stateMarker(fitted).length <= MAX_MARKER_LENGTH) return fitted;
  }
}

/** A page that came or went is left out: all of its words did. */
function compareWikis(
  from: WikiFiles,
  to: WikiFiles,
  reported: readonly ReportedEdit[],
  earlier: readonly EditRow[],
): { edits: EditRow[]; relinked: number } {
  const edits: EditRow[] = [];
  let relinked = 0;
  for (const page of differingPaths(from, to)) {
    const [oldPage, newPage] = [from.get(page), to.get(page)];
    if (oldPage === undefined || newPage === undefined) continue;
    const compared = compareWords(oldPage, newPage);
    relinked += compared.relinked;
    for (const { section, before, after, isByPerson } of compared.changes) {
      const [was, is] = [digestOf(before), digestOf(after)];
      const latest = reported.filter(
        (edit) => edit.page === page && (holds(edit.after, after) || holds(edit.before, before)),
      );
      // An earlier edit is of this block if it began with the same words, or ended with words that it has since had.
      const versions = [is, ...latest.map((edit) => digestOf(edit.before))].filter(Boolean);
      const older = earlier.filter(
        (edit) => edit.page === page && ((was !== "" && edit.was === was) || versions.includes(edit.is)),
      );
      const reasons = [...[...older, ...latest].flatMap((edit) => edit.reasons), ...(isByPerson ? [BY_PERSON] : [])];
      const kept = latestReasons(reasons, MAX_REASONS);
      edits.push({ page, section: shortText(section), ...abridge(before, after), was, is, reasons: kept });
    }
  }
  return { edits, relinked };
}

/** Joins each edit to the earlier one that ended where it begins, and drops those that then change nothing. */
function chain(earlier: readonly EditRow[], latest: readonly EditRow[]): EditRow[] {
  const edits = [...earlier];
  for (const edit of latest) {
    const index = edits.findIndex(
      ({ page, was, is }) => page === edit.page && is === edit.was && (is !== "" || was === edit.is),
    );
    const first = edits[index];
    if (first) edits[index] = { ...edit, before: first.before, was: first.was };
    else edits.push(edit);
  }
  return edits.filter(({ was, is }) => was !== is);
}

/** Takes out of each section's row the reasons for edits that have since been undone. */
function withoutUndone(
  changes: PullRequestState["changes"],
  made: readonly Pick<EditRow, "page" | "section" | "reasons">[],
  standing: readonly EditRow[],
): PullRequestState["changes"] {
  const items = changes.items.flatMap((row) => {
    const inRow = (edits: typeof made): typeof made => edits.filter((edit) => isSamePlace(edit, row));
    const textsOf = (edits: typeof made): string[] =>
      inRow(edits).flatMap(({ reasons }) => reasons.map(({ text }) => shortText(text)));
    // An edit with no reasons of its own is explained by the row's.
    if (inRow(standing).some(({ reasons }) => reasons.length === 0)) return [row];
    const [given, kept] = [textsOf(made), textsOf(standing)];
    const reasons = row.reasons.filter(({ text }) => kept.includes(text) || !given.includes(text));
    return reasons.length > 0 ? [{ ...row, reasons }] : [];
  });
  return { ...changes, items };
}

/** A reported edit may span several blocks, one to a line. */
function holds(blocks: string, block: string): boolean {
  return block !== "" && `\n${blocks}\n`.includes(`\n${block}\n`);
}

function digestOf(words: string): string {
  return words && createHash("sha256").update(words).digest("base64url").slice(0, 6);
}

/** Gives up the words that both share first, so that the change itself is what stays. */
function abridge(before: string, after: string): { before: string; after: string } {
  if (Math.max(before.length, after.length) <= MAX_WORDS_LENGTH) return { before, after };
  const shorter = Math.min(before.length, after.length);
  let [start, end] = [0, 0];
  while (start < shorter && before[start] === after[start]) start += 1;
  while (start + end < shorter && before.at(-1 - end) === after.at(-1 - end)) end += 1;
  const [skip, drop] = [Math.max(0, start - CONTEXT_LENGTH), Math.max(0, end - CONTEXT_LENGTH)];
  const middle = (text: string): string =>
    clip(`${skip ? "…" : ""}${cut(text, skip, text.length - drop)}${drop ? "…" : ""}`, MAX_WORDS_LENGTH);
  return { before: middle(before), after: middle(after) };
}
