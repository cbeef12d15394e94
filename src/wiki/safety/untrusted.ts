import type { Code, Heading, Paragraph, Root, TableCell } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { redactSecrets } from "../../code/secrets/redact.ts";
import type { Evidence } from "../document/draft.ts";
import { decodeUrl } from "../document/link-target.ts";
import { parseMarkdown } from "../document/markdown.ts";
import { sanitize } from "./sanitize.ts";

type Leaf = Paragraph | Heading | TableCell | Code;

/** Markdown sees no link in `[x](my file.ts#L1)`, which would leave a citation unchecked and on show. */
const SPACED_CITATION = /(?<=\]\()[^\s<()][^\n()]{0,300}#L\d+(-L?\d+)?(?=\))/g;

/** The way in for all Markdown that a model or a repository wrote: parsed, sanitised and free of secrets. */
export async function readUntrusted(markdown: string): Promise<{ tree: Root; removed: Evidence["removed"] }> {
  const mended = markdown.replace(/\r\n?/g, "\n").replace(SPACED_CITATION, (target) => target.replaceAll(" ", "%20"));
  const tree = parseMarkdown(await redactSecrets(mended));
  const removed = sanitize(tree);
  await redactDisguised(tree);
  return { tree, removed };
}

/** Escapes, entities and emphasis can hide a secret in the source that a reader then sees whole. */
async function redactDisguised(tree: Root): Promise<void> {
  const leaves: Leaf[] = [];
  visit(tree, (node) => {
    if (node.type === "paragraph" || node.type === "heading" || node.type === "tableCell" || node.type === "code")
      leaves.push(node);
  });
  if (!(await holdsSecret(leaves.map(readableText).join("\n\n")))) return;

  for (const leaf of leaves) {
    if (!(await holdsSecret(readableText(leaf)))) continue;
    const value = await redactSecrets(plainText(leaf));
    if (leaf.type === "code") leaf.value = value;
    else leaf.children = [{ type: "text", value }];
  }
}

function readableText(leaf: Leaf): string {
  const parts = [plainText(leaf)];
  visit(leaf, "link", ({ url }) => {
    parts.push(decodeUrl(url));
  });
  return parts.join("\n");
}

async function holdsSecret(text: string): Promise<boolean> {
  return (await redactSecrets(text)) !== text;
}
