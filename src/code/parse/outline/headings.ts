import { clip, closesFence, openingFence } from "../../../text.ts";

export interface Heading {
  title: string;
  level: number;
  line: number;
  /** The last line before the next heading of any level. */
  end: number;
}

const UNDERLINE = /^([=~^*-])\1{2,}\s*$/;

/** Markdown, reStructuredText and AsciiDoc headings, found by line, since only their places matter. */
export function findHeadings(lines: readonly string[]): Heading[] {
  const headings: Heading[] = [];
  let fence: { marks: string } | undefined;
  for (const [index, text] of lines.entries()) {
    if (fence) {
      if (closesFence(text, fence.marks)) fence = undefined;
      continue;
    }
    // In reStructuredText, a row of tildes or backticks below a title underlines it.
    const isUnderline = UNDERLINE.test(text) && headings.at(-1)?.line === index;
    const isBacktickUnderline = /^`{4,}$/.test(text) && text.length === lines[index - 1]?.length;
    if (!isUnderline && !isBacktickUnderline) fence = openingFence(text);
    const marked = /^(#{1,6}|={1,6}) +(\S.*)/.exec(text);
    const next = lines[index + 1] ?? "";
    const isUnderlined = /^\w/.test(text) && UNDERLINE.test(next) && next.length >= Math.min(text.length, 4);
    if (!marked && !isUnderlined) continue;
    const previous = headings.at(-1);
    if (previous) previous.end = index;
    const level = marked?.[1]?.length ?? (next.startsWith("=") ? 1 : 2);
    headings.push({ title: clip((marked?.[2] ?? text).trim(), 200), level, line: index + 1, end: lines.length });
  }
  return headings;
}
