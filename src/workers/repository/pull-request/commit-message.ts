import type { CommitSummary } from "../../../code/git/repository.ts";
import { fileNameOf } from "../../../code/paths.ts";
import { clip } from "../../../text.ts";
import type { SectionChange } from "../../../wiki/report.ts";
import { commitSafe } from "../../../wiki/safety/text.ts";
import { placeName } from "./place.ts";

const PHRASES = {
  add: "add a wiki",
  update: "update the wiki",
  merge: "merge the default branch into the wiki update",
};

const MAX_LISTED = 20;
/** The limit in commitlint's conventional rules, for the body and the trailers alike. */
const MAX_LINE_LENGTH = 100;
/** Such as `chore(wiki)`. In YAML its colon would need quotes, so it may be left out. */
const BARE_TYPE = /^[a-z]+(\([^)]*\))?$/;

/** A commit's subject, or the title of a pull request about which there is no more to say. */
export function commitSubject(kind: keyof typeof PHRASES, prefix: string): string {
  return withPrefix(PHRASES[kind], prefix);
}

/** Only the exact prefixes count, since a person may have put their own before our words. */
export function isStandardSubject(title: string, prefixes: string[]): boolean {
  return prefixes.some((prefix) => Object.values(PHRASES).some((phrase) => title === withPrefix(phrase, prefix)));
}

/** `path` is the front page's. */
export function commitMessage(
  subject: string,
  { source, model, path, changes }: { source: string; model: string; path: string; changes: readonly SectionChange[] },
): string {
  const lines = changes
    .slice(0, MAX_LISTED)
    .map(({ reasons, ...place }) =>
      safeLine(`- ${placeName(place, path, fileNameOf)}: ${reasons.map(({ text }) => text).join("; ")}`),
    );
  const trailers = `Source-Commit: ${source}\n${safeLine(`Model: ${model}`)}`;
  return [subject, lines.join("\n"), trailers].filter(Boolean).join("\n\n");
}

/** Recognises a commit of ours that the pull request's state does not list, whatever the prefix was at the time. */
export function looksLikeOurs({ subject, authorEmail }: CommitSummary): boolean {
  return (
    authorEmail.includes("[bot]@") && Object.values(PHRASES).some((phrase) => subject.toLowerCase().endsWith(phrase))
  );
}

export function withPrefix(phrase: string, prefix: string): string {
  if (prefix === "") return phrase.charAt(0).toUpperCase() + phrase.slice(1);
  return `${prefix}${BARE_TYPE.test(prefix) ? ":" : ""} ${phrase}`;
}

/** Clipped last, because making a line safe lengthens it. What defuses a word comes before its end, so it stays. */
function safeLine(text: string): string {
  return clip(commitSafe(text), MAX_LINE_LENGTH);
}
