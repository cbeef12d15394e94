import type { Code, Heading, Paragraph, Root, TableCell } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { redactSecrets } from "../../code/secrets/redact.ts";
import type { Evidence } from "../document/draft.ts";
import { decodeUrl } from "../document/link-target.ts";
import { withoutAsides } from "./asides.ts";
import { parseWithBold } from "./bold.ts";
import { sanitize } from "./sanitize.ts";

type Leaf = Paragraph | Heading | TableCell | Code;

/** The space stops `[x](my file.ts#L1)` from being a link, so it would be published as raw text, unchecked. */
const SPACED_CITATION = /(?<=\]\()[^\s<()][^\n()]{0,300}#L\d+(-L?\d+)?(?=\))/g;

/** Several times as many as a long table or list has. */
const MAX_MARKS = 3000;

/** The way in for all Markdown that a model or a repository wrote: parsed, sanitised and free of secrets. */
export async function readUntrusted(markdown: string): Promise<{ tree: Root; removed: Evidence["removed"] }> {
  const normalized = markdown
    .replace(/\r\n?/g, "\n")
    .replace(SPACED_CITATION, (target) => target.replaceAll(" ", "%20"));
  const tree = parseWithBold(await redactSecrets(withoutAsides(normalized)));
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
  if (!(await containsSecret(leaves.map(wordsAndUrls).join("\n\n")))) return;

  for (const leaf of leaves) {
    if (!(await containsSecret(wordsAndUrls(leaf)))) continue;
    const value = await redactSecrets(plainText(leaf));
    if (leaf.type === "code") leaf.value = value;
    else leaf.children = [{ type: "text", value }];
  }
}

function wordsAndUrls(leaf: Leaf): string {
  const parts = [plainText(leaf)];
  visit(leaf, "link", ({ url }) => {
    parts.push(decodeUrl(url));
  });
  return parts.join("\n");
}

async function containsSecret(text: string): Promise<boolean> {
  return (await redactSecrets(text)) !== text;
}

/** Parsing takes quadratic time in the Markdown marks between two blank lines, so such text could block the thread. */
export function isTooDense(markdown: string): boolean {
  return markdown.split(/\n[ \t]*\n/).some((run) => (run.match(/[*_~`[\]<>|\n]/g)?.length ?? 0) > MAX_MARKS);
}
