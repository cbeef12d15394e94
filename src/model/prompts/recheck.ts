import type { ReadingLimits } from "../model.ts";
import { describeAllowance } from "./draft.ts";

const MAX_FIXES = 30;

/** Asks the writer to go over its own page. Verification can prove a name or a line, but not what a sentence claims. */
export function recheckMessage(words: { has: number; most: number }, limits: ReadingLimits): string {
  const length =
    words.has > words.most
      ? `The page has ${words.has} words and may have ${words.most}: delete the least useful sentences too.`
      : `The page has ${words.has} words and may have ${words.most}.`;
  return `Before it is published, check the page as a maintainer who wants to catch you out. Go through it sentence by sentence, commands and diagram included, for:
- a claim that rests on a name, a comment, a document, a search hit or memory, and not on code that you read;
- a claim that holds only under a condition that it omits: another branch, caller, mode, platform or override;
- "only", "all", "every", "never" and lists that read as complete, where you did not search for the exception;
- a command that fails as written, for lack of a step, a service, a flag or the right folder;
- a recipe that omits a file or a step, or a citation that misses the deciding lines.

Name the 8 to 15 claims that you are least sure of in a few words each, and read what would disprove them. ${describeAllowance(limits)}

Then answer with the fixes alone, or with the word None. Add the condition, correct the fact or claim less; cut what you still cannot establish. ${length} In each fix, old is a short passage copied exactly from one place in the page, and new replaces it:
<fix><old>retries three times</old><new>retries a timeout three times</new></fix>`;
}

/** Applies each fix whose passage stands exactly once in the page, and leaves its headings alone. */
export function applyFixes(page: string, answer: string): string {
  const headingsIn = (text: string): string => text.match(/^##? .*/gm)?.join("\n") ?? "";
  let fixed = page;
  for (const fix of answer.split("<fix>").slice(1, MAX_FIXES + 1)) {
    const [, old, replacement] = /^\s*<old>(.+?)<\/old>\s*<new>(.*?)<\/new>/s.exec(fix) ?? [];
    const parts = old === undefined ? [] : fixed.split(old);
    const next = parts.length === 2 ? parts.join(replacement) : fixed;
    if (headingsIn(next) === headingsIn(page)) fixed = next;
  }
  return fixed;
}

/** As a reader meets them: without link targets, table rules or a diagram's evidence. */
export function countWords(page: string): number {
  const visible = page.replace(/\]\([^)\s]*\)|^\s*%%.*/gm, "");
  return visible.split(/\s+/).filter((word) => /[\p{L}\p{N}]/u.test(word)).length;
}
