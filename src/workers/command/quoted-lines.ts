import { type MarkdownLine, readMarkdownLines } from "../../markdown-lines.ts";

/** The offsets of a stretch of code, quotation or hidden text. */
type Span = [start: number, end: number];

/** A paragraph, a heading or a run of HTML. A code span cannot reach beyond it. */
interface Passage {
  text: string;
  offset: number;
  isHtml: boolean;
}

const TAG = String.raw`<!--|<(\/?)(pre|code|blockquote)(?=[\s>]|$)`;
const INLINE_MARK = String.raw`\\[\\\x60<]|\x60+|${TAG}`;

function passagesOf(lines: readonly MarkdownLine[], offsets: readonly number[]): Passage[] {
  const passages: Passage[] = [];
  for (const [index, { kind, text }] of lines.entries()) {
    const last = passages.at(-1);
    const isHtml = kind === "html";
    if (last && (kind === "continuation" || (isHtml && lines[index - 1]?.kind === "html"))) last.text += `\n${text}`;
    else if (isHtml || kind === "paragraph" || kind === "heading") {
      passages.push({ text, offset: offsets[index] ?? 0, isHtml });
    }
  }
  return passages;
}

/** Where the code span or comment that `mark` opens ends. Undefined when it does not, and the mark is mere text. */
function endOf(mark: string, index: number, { text, isHtml }: Passage): number | undefined {
  const isComment = mark === "<!--";
  const closer = new RegExp(isComment ? "-->" : `(?<!\`)${mark}(?!\`)`, "g");
  closer.lastIndex = index + (isComment ? 2 : mark.length);
  if (closer.test(text)) return closer.lastIndex;
  return isHtml ? text.length : undefined;
}

function findSpans(passages: readonly Passage[]): Span[] {
  const spans: Span[] = [];
  const openTags = new Map<string, { start: number; isBlock: boolean }[]>();
  for (const passage of passages) {
    const { text, offset, isHtml } = passage;
    const marks = new RegExp(isHtml ? TAG : INLINE_MARK, "gi");
    const unclosed = new Set<string>();
    for (let match = marks.exec(text); match; match = marks.exec(text)) {
      const [mark, slash, name] = match;
      if (name) {
        const tag = name.toLowerCase();
        const open = openTags.get(tag) ?? [];
        openTags.set(tag, open);
        const closed = slash ? open.pop() : undefined;
        if (closed) spans.push([closed.start, offset + marks.lastIndex]);
        if (!slash) open.push({ start: offset + match.index, isBlock: isHtml && tag !== "code" });
      } else if (!mark.startsWith("\\") && !unclosed.has(mark)) {
        const end = endOf(mark, match.index, passage);
        if (end === undefined) unclosed.add(mark);
        else spans.push([offset + match.index, offset + end]);
        marks.lastIndex = end ?? marks.lastIndex;
      }
    }
  }
  // A tag that is never closed was only mentioned, unless it opened a block.
  const blocks = [...openTags.values()].flat().filter(({ isBlock }) => isBlock);
  return [...spans, ...blocks.map(({ start }): Span => [start, Infinity])];
}

/** For each line of a comment, whether it starts inside a quote, code or an HTML comment. */
export function findQuotedLines(source: readonly string[]): boolean[] {
  const lines = readMarkdownLines(source);
  const offsets = [0];
  for (const { text } of lines) offsets.push((offsets.at(-1) ?? 0) + text.length + 1);
  const lastFirst = findSpans(passagesOf(lines, offsets)).sort(([left], [right]) => right - left);
  let reach = 0;
  return lines.map(({ kind, isQuoted }, index) => {
    const offset = offsets[index] ?? 0;
    while ((lastFirst.at(-1)?.[0] ?? Infinity) < offset) reach = Math.max(reach, lastFirst.pop()?.[1] ?? 0);
    return kind === "code" || isQuoted || offset < reach;
  });
}
