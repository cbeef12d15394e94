import type { Nodes } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import type { Block } from "../document/blocks.ts";

const SEPARATORS: Partial<Record<Nodes["type"], string>> = {
  tableRow: " | ",
  table: "\n",
  list: "\n",
  listItem: "\n",
  blockquote: "\n",
};

/** What a reader sees of the blocks, one to a line: no link targets, marks or markers. */
export function readableText(blocks: readonly Block[]): string {
  return blocks.flatMap(({ node, marker }) => (marker ? [] : [wordsIn(node)])).join("\n");
}

function wordsIn(node: Nodes): string {
  const separator = SEPARATORS[node.type];
  if (separator && "children" in node) return node.children.map(wordsIn).join(separator);
  // A diagram's comments hold its link targets.
  if (node.type === "code") return node.lang === "mermaid" ? node.value.replace(/\r?\n[ \t]*%%.*/g, "") : node.value;
  return plainText(node, { includeHtml: node.type === "html" }).replace(/\s+/g, " ");
}
