import type { Code, Nodes } from "mdast";

/** Fence languages whose code Prettier restyles along with the Markdown. */
const RESTYLED_CODE =
  /^(?:[cm]?[jt]sx?|javascript|typescript|json[c5]?|ya?ml|s?css|less|graphql|html|vue|md|markdown)$/i;
/** Scripts written without spaces, which a formatter may break anywhere. */
const UNSPACED = String.raw`[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\u3000-\u303f\u30fc\uff00-\uffef]`;
const SPACE_BESIDE_UNSPACED = new RegExp(` (?=${UNSPACED})|(?<=${UNSPACED}) `, "gu");

/** What a block says, without how it is laid out: the same before and after a formatter, different after any edit. */
export function canonical(nodes: readonly Nodes[]): string {
  return nodes.map(spell).join("").replace(SPACE_BESIDE_UNSPACED, "");
}

/** A canonical form without the commits of its permalinks. */
export function withoutCommits(canonicalText: string): string {
  return canonicalText.replace(/\/blob\/[0-9a-f]{40,64}\//g, "/");
}

/** A canonical form without the commits or the line numbers of its citations. */
export function withoutPositions(canonicalText: string): string {
  return withoutCommits(canonicalText).replace(/#L\d+(?:-L\d+)?/g, "");
}

function spell(node: Nodes): string {
  if (node.type === "text") return oneLine(node.value);
  const children: readonly Nodes[] = "children" in node ? node.children : [];
  return `<${node.type}|${detailOf(node)}|${children.map(spell).join("")}>`;
}

function detailOf(node: Nodes): string {
  switch (node.type) {
    case "code":
      return `${node.lang ?? ""} ${node.meta ?? ""} ${codeOf(node)}`;
    case "inlineCode":
    case "html":
      return oneLine(node.value);
    case "heading":
      return String(node.depth);
    case "listItem":
      return String(node.checked ?? "");
    case "link":
      return `${node.url} ${node.title ?? ""}`;
    case "image":
      return `${node.url} ${node.title ?? ""} ${oneLine(node.alt ?? "")}`;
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

function oneLine(text: string): string {
  return text.replace(/[ \t\r\n]+/g, " ");
}
