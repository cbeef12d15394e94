import { fileNameOf } from "../../../code/paths.ts";
import { commitSafe } from "../../../wiki/safety/text.ts";
import { counted } from "../../wording.ts";
import { commitSubject, isStandardSubject, withPrefix } from "./commit-message.ts";
import type { PullRequestState } from "./state.ts";
import { diffWords } from "./word-diff.ts";

/** A squash merge adds the pull request's number, and commitlint allows 100 characters in all. */
const MAX_LENGTH = 90;
const MAX_NAMES = 3;
/** Workflows paste titles into shell scripts, so quotes and other marks from the wiki stay out. */
const PLAIN_WORDS = /^[\p{L}\p{N}][\p{L}\p{M}\p{N} .,_/+-]*$/u;

/** Says what the pull request changes, as exactly as there is room for. */
export function defaultTitle(state: PullRequestState, prefix: string): string {
  const titles = state.isFirst ? [] : phrasesFor(state).map((phrase) => withPrefix(commitSafe(phrase), prefix));
  return titles.find(({ length }) => length <= MAX_LENGTH) ?? commitSubject(state.isFirst ? "add" : "update", prefix);
}

/** Any other title was chosen by a person. `earlier` is the state that the pull request held. */
export function isOurTitle(title: string, earlier: PullRequestState | undefined, prefixes: string[]): boolean {
  return (
    title === earlier?.title ||
    isStandardSubject(title, prefixes) ||
    // A state that was restored from the database does not record the title.
    (earlier !== undefined && prefixes.some((prefix) => title === defaultTitle(earlier, prefix)))
  );
}

function phrasesFor(state: PullRequestState): string[] {
  const { edits, changes, path, relinked } = state;
  const places = [...(edits?.items ?? []), ...changes.items];
  if (places.length === 0 || changes.omitted > 0) return [];
  const pages = [...new Set(places.map(({ page }) => page))];
  const isFrontOnly = pages.every((page) => page === path);
  const names = isFrontOnly ? [...new Set(places.map(({ section }) => section))] : pages.map(fileNameOf);
  const canName = names.length <= MAX_NAMES && names.every((name) => PLAIN_WORDS.test(name));
  const subjects = [
    ...(canName ? [new Intl.ListFormat("en-GB").format(names)] : []),
    counted(names.length, isFrontOnly ? "section" : "page"),
  ];
  const isOnlyLinks = isFrontOnly && relinked && edits?.items.length === 0 && edits.omitted === 0;
  const phrases = subjects.map((subject) => `update ${isOnlyLinks ? "links in " : ""}${subject} in the wiki`);
  const swap = soleSwap(state);
  return swap ? [...phrases.map((phrase) => `${phrase} (${swap})`), ...phrases] : phrases;
}

/** Such as `3000 → 8080`, when every edit makes that one change. */
function soleSwap({ edits }: PullRequestState): string | undefined {
  if (!edits || edits.omitted > 0) return undefined;
  const changed = edits.items.flatMap(({ before, after }) =>
    diffWords(before, after).filter((stretch) => stretch.before !== stretch.after),
  );
  const [swap, other] = new Set(changed.map(({ before, after }) => `${before.trim()} → ${after.trim()}`));
  const isPlain = changed.every(({ before, after }) => PLAIN_WORDS.test(before) && PLAIN_WORDS.test(after));
  return isPlain && other === undefined ? swap : undefined;
}
