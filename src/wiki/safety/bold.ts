import type { Nodes, Root } from "mdast";
import { SKIP, visit } from "unist-util-visit";
import { parseMarkdown, spanOf } from "../document/markdown.ts";

const EAST_ASIAN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\p{sc=Thai}]/u;
const CODE_OR_BOLD = /(`+).+?\1|(?<![\\*])\*\*(?![\s*])((?:`[^`\n]*`|[^`\n])+?)(?<![\s\\*])\*\*(?!\*)/g;
const FINAL_STOP = /(?<=[^：:。、，；！？\s])[：:。、，；！？]$/;
/** A private character, which the parser takes for a letter. */
const LETTER = "\uE000";

/**
 * CommonMark does not close `**設定：**これ`, with punctuation inside the marks and a letter outside, as is usual in
 * languages without spaces. This reads such text as the bold that was meant.
 */
export function parseWithBold(markdown: string): Root {
  const tree = parseMarkdown(markdown);
  let mended = "";
  let position = 0;
  visit(tree, (node) => {
    if (node.type !== "paragraph" && node.type !== "heading" && node.type !== "tableCell") return undefined;
    const { start, end } = spanOf(node);
    const source = markdown.slice(start, end);
    if (EAST_ASIAN.test(source) && hasStrayMarks(node)) {
      mended += markdown.slice(position, start) + source.replace(CODE_OR_BOLD, mendBold);
      position = end;
    }
    return SKIP;
  });
  if (position === 0) return tree;

  const reread = parseMarkdown(mended + markdown.slice(position));
  visit(reread, (node) => {
    if ("value" in node) node.value = node.value.replaceAll(LETTER, "");
    if ("url" in node) node.url = node.url.replaceAll(LETTER, "");
  });
  return reread;
}

function hasStrayMarks(node: Nodes): boolean {
  return node.type === "text" ? node.value.includes("**") : "children" in node && node.children.some(hasStrayMarks);
}

/** A final stop moves outside, where every renderer reads the marks. Otherwise the writer escapes the letter after them. */
function mendBold(match: string, _ticks: string | undefined, inner: string | undefined): string {
  if (inner === undefined) return match;
  const stop = FINAL_STOP.exec(inner)?.[0] ?? "";
  return `**${LETTER}${inner.slice(0, inner.length - stop.length)}${LETTER}**${stop}`;
}
