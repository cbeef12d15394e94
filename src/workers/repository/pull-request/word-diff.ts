import { diffArrays } from "diff";
import { inertText } from "../../../wiki/safety/text.ts";

/** Words that both versions share, or that one has in place of the other's. */
export interface Stretch {
  before: string;
  after: string;
}

const UNSPACED = "\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}";
/** A word without the punctuation around it. In a script without spaces, each character. */
const TOKEN = new RegExp(`\\s+|[^\\s${UNSPACED}("“](?:[^\\s${UNSPACED}]*[^\\s${UNSPACED}.,;:!?)"”。、])?|\\S`, "gu");
/** A shorter stretch between two changes is marked with them, since a run of small marks is hard to read. */
const MIN_SHARED_LENGTH = 6;
const CONTEXT_LENGTH = 80;

export function diffWords(before: string, after: string): Stretch[] {
  const parts = diffArrays(before.match(TOKEN) ?? [], after.match(TOKEN) ?? []);
  const stretches: Stretch[] = [];
  let change: Stretch | undefined;
  for (const [index, { value, added, removed }] of parts.entries()) {
    const text = value.join("");
    const isGap = change !== undefined && index < parts.length - 1 && text.length < MIN_SHARED_LENGTH;
    if (!added && !removed && !isGap) {
      stretches.push({ before: text, after: text });
      change = undefined;
      continue;
    }
    if (!change) {
      change = { before: "", after: "" };
      stretches.push(change);
    }
    if (!added) change.before += text;
    if (!removed) change.after += text;
  }
  return stretches;
}

/** Both versions as table cells: what went is struck out, what came is bold, and what is far from either is left out. */
export function markChanges(before: string, after: string): Stretch {
  if (before === "" || after === "")
    return { before: inertLines(before) || "*(new)*", after: inertLines(after) || "*(removed)*" };
  const stretches = diffWords(before, after);
  const side = (name: keyof Stretch, tag: string): string =>
    stretches
      .map((stretch, index) =>
        stretch.before === stretch.after
          ? inertLines(context(stretch.before, { isFirst: index === 0, isLast: index === stretches.length - 1 }))
          : inertLines(stretch[name], tag),
      )
      .join("");
  return { before: side("before", "del"), after: side("after", "b") };
}

function context(text: string, { isFirst, isLast }: { isFirst: boolean; isLast: boolean }): string {
  const tokens = text.match(TOKEN) ?? [];
  const head = isFirst ? "" : leading(tokens).join("");
  const tail = isLast ? "" : leading(tokens.toReversed()).reverse().join("");
  const isWorthCutting = text.length > head.length + tail.length + CONTEXT_LENGTH / 2;
  return isWorthCutting ? [head.trimEnd(), "…", tail.trimStart()].filter(Boolean).join(" ") : text;
}

function leading(tokens: readonly string[]): string[] {
  let length = 0;
  return tokens.filter((token) => {
    length += token.length;
    return length <= CONTEXT_LENGTH;
  });
}

function inertLines(text: string, tag?: string): string {
  const lines = text.split("\n").map((line) => {
    const words = inertText(line);
    if (words === "") return line && " ";
    return `${/^\s/.test(line) ? " " : ""}${tag ? `<${tag}>${words}</${tag}>` : words}${/\s$/.test(line) ? " " : ""}`;
  });
  return lines.join("<br>");
}
