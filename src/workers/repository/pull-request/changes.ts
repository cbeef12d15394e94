import { commitLink, counted, listed, paragraphs, prose, pullLink } from "../../wording.ts";
import { isSamePlace, type Place, placeMarkdown } from "./place.ts";
import type { EditRow, PullRequestState, StoredReason } from "./state.ts";
import { markChanges } from "./word-diff.ts";

/** Each edit beside its reasons, then what changed in other ways. Edits that exceed `maxBytes` are only counted. */
export function changesSection(state: PullRequestState, webUrl: string, maxBytes: number): string {
  const { items = [], omitted = 0 } = state.edits ?? {};
  const rows = items.map((edit) => ({ ...edit, markdown: editRow(edit, state, webUrl) }));
  for (let count = rows.length; ; count--) {
    const shown = rows.slice(0, count);
    const hidden = omitted + rows.length - count;
    const markdown = paragraphs(
      state.isFirst && (rows.length > 0 || state.changes.items.length > 0) && "Changed since the first draft:",
      ...editTables(shown, state),
      hidden > 0 && `${counted(hidden, "more edit")} did not fit here: see **Files changed**.`,
      otherChanges(shown, state, webUrl),
      relinkedNote(state),
    );
    if (count === 0 || Buffer.byteLength(markdown) <= maxBytes) return markdown;
  }
}

function editTables(rows: readonly (Place & { markdown: string })[], { path }: PullRequestState): string[] {
  const tables = new Map<string, string>();
  for (const row of rows) {
    const name = placeMarkdown(row, path);
    const table = tables.get(name) ?? `#### ${name}\n\n| Before | After | Why |\n|---|---|---|`;
    tables.set(name, `${table}\n${row.markdown}`);
  }
  return [...tables.values()];
}

function editRow(edit: EditRow, state: PullRequestState, webUrl: string): string {
  const { before, after } = markChanges(edit.before, edit.after);
  const reasons = reasonsFor(edit, state);
  const why = [...new Set(reasons.map(({ text }) => text))].map((text) => {
    const causes = causeLinks(
      reasons.filter((reason) => reason.text === text),
      webUrl,
    );
    return `${reasonText(text)}${causes && ` (${causes})`}`;
  });
  return `| ${before} | ${after} | ${why.join("<br>")} |`;
}

/** An earlier release, or a run whose report was lost, left reasons only for the section as a whole. */
function reasonsFor(edit: EditRow, { changes }: PullRequestState): StoredReason[] {
  return edit.reasons.length > 0 ? edit.reasons : (changes.items.find((row) => isSamePlace(row, edit))?.reasons ?? []);
}

/** The reasons that stand beside no edit: for mended links, whole pages, and edits that did not fit. */
function otherChanges(shown: readonly EditRow[], state: PullRequestState, webUrl: string): string {
  const items = state.changes.items.flatMap((row) => {
    const given = shown.flatMap((edit) => (isSamePlace(edit, row) ? reasonsFor(edit, state) : []));
    const reasons = row.reasons.filter(({ text }) => !given.some((reason) => reason.text === text));
    return reasons.length > 0 ? [{ ...row, reasons }] : [];
  });
  if (items.length === 0) return "";
  const rows = listed({ ...state.changes, items }, (row) => {
    const why = [...new Set(row.reasons.map(({ text }) => reasonText(text)))].join("; ");
    return `| ${placeMarkdown(row, state.path)} | ${why} | ${causeLinks(row.reasons, webUrl)} |`;
  });
  return paragraphs(shown.length > 0 && "#### Other changes", `| Section | Why | Commit |\n|---|---|---|\n${rows}`);
}

function relinkedNote({ relinked }: PullRequestState): string {
  return relinked ? `In ${counted(relinked, "passage")} the words stay, and only links were brought up to date.` : "";
}

function causeLinks(reasons: readonly StoredReason[], webUrl: string): string {
  const links = reasons.flatMap(({ commit, pull }) =>
    commit ? `${commitLink(webUrl, commit)}${pull ? ` in ${pullLink(webUrl, pull)}` : ""}` : [],
  );
  return [...new Set(links)].join(", ");
}

function reasonText(text: string): string {
  return prose(text.replace(/\.$/, ""));
}
