import { createHash } from "node:crypto";
import type { Code, Nodes } from "mdast";

/** Fence languages whose code Prettier restyles along with the Markdown. */
const RESTYLED_CODE =
  /^(?:[cm]?[jt]sx?|javascript|typescript|json[c5]?|ya?ml|s?css|less|graphql|html|vue|md|markdown)$/i;
/** Scripts written without spaces, which a formatter may break anywhere. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\u3000-\u303f\u30fc\uff00-\uffef]`;
const SPACE_BESIDE_UNSPACED = new RegExp(` (?=${UNSPACED})|(?<=${UNSPACED}) `, "gu");

/** A block's content without its layout. Running a formatter leaves it the same; any real edit changes it. */
export function canonical(nodes: readonly Nodes[]): string {
  return nodes.map(serialize).join("").replace(SPACE_BESIDE_UNSPACED, "");
}

/** A canonical form without the commits of its permalinks, or of a diagram's evidence. */
export function withoutCommits(canonicalText: string): string {
  return canonicalText.replace(/\/blob\/[0-9a-f]{40,64}\//g, "/").replace(/(#L\d+(?:-L\d+)?)@[0-9a-f]{40,64}/g, "$1");
}

/** A canonical form without the commits or the line numbers of its citations. */
export function withoutPositions(canonicalText: string): string {
  return withoutCommits(canonicalText).replace(/#L\d+(?:-L\d+)?/g, "");
}

function serialize(node: Nodes): string {
  if (node.type === "text") return collapseSpaces(node.value);
  const children: readonly Nodes[] = "children" in node ? node.children : [];
  return `<${node.type}|${detailOf(node)}|${children.map(serialize).join("")}>`;
}

function detailOf(node: Nodes): string {
  switch (node.type) {
    case "code":
      return `${node.lang?.toLowerCase() ?? ""} ${node.meta ?? ""} ${codeOf(node)}`;
    case "inlineCode":
    case "html":
      return collapseSpaces(node.value);
    case "heading":
      return String(node.depth);
    case "listItem":
      return String(node.checked ?? "");
    case "link":
      return `${node.url} ${node.title ?? ""}`;
    case "image":
      return `${node.url} ${node.title ?? ""} ${collapseSpaces(node.alt ?? "")}`;
    case "definition":
      return `${node.identifier} ${node.url} ${node.title ?? ""}`;
    default:
      return "identifier" in node ? node.identifier : "";
  }
}

function codeOf({ lang, value }: Code): string {
  if (RESTYLED_CODE.test(lang ?? "")) return value.replace(/[\s;,()'"]/g, "");
  const lines = value.split(/\r\n?|\n/);
  return lines.map((line) => line.trimEnd()).join("\n");
}

function collapseSpaces(text: string): string {
  return text.replace(/[ \t\r\n]+/g, " ");
}

// Letters and digits only: no formatter or template language gives them a meaning.
const ALPHABET = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

/** A hash of at most 32 characters. Markers store these, so the recipe is part of their format. */
export function digest(text: string, length: number): string {
  const bytes = createHash("sha256").update(text).digest().subarray(0, length);
  return Array.from(bytes, (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join("");
}
