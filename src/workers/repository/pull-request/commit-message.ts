import type { CommitSummary } from "../../../code/git/repository.ts";
import { clip } from "../../../text.ts";
import type { SectionChange } from "../../../wiki/report.ts";
import { commitSafe } from "../../../wiki/safety/text.ts";

/** These are pull request titles too. The prefix satisfies repositories that lint either. */
export const SUBJECTS = {
  add: "docs: add a wiki",
  update: "docs: update the wiki",
  merge: "docs: merge the default branch into the wiki update",
};

const MAX_LISTED = 20;
const MAX_LINE_LENGTH = 100;

export function commitMessage(
  subject: string,
  { source, model, changes }: { source: string; model: string; changes: readonly SectionChange[] },
): string {
  const lines = changes.slice(0, MAX_LISTED).map(({ section, reasons }) => {
    const line = `- ${section}: ${reasons.map(({ text }) => text).join("; ")}`;
    return commitSafe(clip(line, MAX_LINE_LENGTH));
  });
  const trailers = `Source-Commit: ${source}\nModel: ${commitSafe(model)}`;
  return [subject, lines.join("\n"), trailers].filter(Boolean).join("\n\n");
}

/** Recognises a commit of ours that the pull request's state does not list. */
export function looksLikeOurs({ subject, authorEmail }: CommitSummary): boolean {
  return authorEmail.includes("[bot]@") && Object.values(SUBJECTS).includes(subject);
}
