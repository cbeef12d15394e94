import { clip, cut } from "../../text.ts";
import { withoutHidden } from "../safety/text.ts";

/** A flowchart's boxes and arrows. */
interface FlowGraph {
  /** Each box's id as it is written out, by the name that it was given. */
  boxes: Map<string, string>;
  arrows: [from: string, to: string][];
}

/** A diagram in the safe subset of Mermaid, with the text of its labels; or why it could not be read. */
export type NormalizedDiagram = { lines: string[]; labels: string[]; graph?: FlowGraph } | { problem: string };

export const UNBALANCED: NormalizedDiagram = { problem: "the diagram opens and closes its groups unevenly" };
export const EMPTY: NormalizedDiagram = { problem: "the diagram is empty" };

const MAX_LABEL_LENGTH = 160;
const NAMED_ENTITIES: Record<string, string> = { quot: '"', amp: "&", lt: "<", gt: ">" };

/** What Mermaid reads as syntax, HTML, Markdown or mathematics even inside quotes, and what Liquid reads. */
const SYNTAX =
  /["#%&;<>`{}$\\*~|]|(?<![\p{L}\p{N}])_|_(?![\p{L}\p{N}])|\](?=[(:])|(?<=direction) |^[+-](?= |$)|^-(?=-)/giu;
/** Markdown would see a list or a link here, and Mermaid draws an error in place of those. */
const MARKDOWN = /(?<=^\d+)[.)](?= |$)|(?<=www)\.|(?<=\w)@|:(?=\S)|(?<=^(?:no)?wrap|style.*|classDef.*):/gi;
const SPECIAL = new RegExp(`${SYNTAX.source}|${MARKDOWN.source}`, "giu");

export function unreadable(statement: string): NormalizedDiagram {
  return { problem: `the diagram's line "${cut(statement, 0, 80)}" is not understood` };
}

export function indent(depth: number, line: string): string {
  return `${"  ".repeat(depth + 1)}${line}`;
}

/** Any text as a Mermaid label that shows that text, using Mermaid's `#35;` entities. */
export function escapeLabel(text: string): string {
  const short = clip(withoutHidden(text.replace(/\s+/g, " ")).trim(), MAX_LABEL_LENGTH);
  return short.replace(SPECIAL, (character) => `#${character.codePointAt(0)};`) || "#32;";
}

/** The text that a label, as a model wrote it, was meant to show. */
export function readLabel(written: string): string {
  return written
    .trim()
    .replace(/^"(.*)"$/s, "$1")
    .replace(/^`(.*)`$/s, "$1")
    .replace(/<br\s*\/?>|\\n/gi, " ")
    .replace(/<\/?(?:a|b|i|em|strong|code|small|span|div|img|script|iframe|svg)\b[^<>]*>/g, "")
    .replace(/&?#(\d{1,5});|[&#](quot|amp|lt|gt);/g, (_, code?: string, name = "") => {
      return code ? String.fromCodePoint(Number(code)) : (NAMED_ENTITIES[name] ?? "");
    });
}

/** Different names give different ids, none of which is a Mermaid keyword. */
export function encodeId(name: string): string {
  const encode = (character: string): string =>
    character === "/" ? "__" : `_${character.codePointAt(0)?.toString(16)}_`;
  return `n_${name.replace(/[^A-Za-z\d]/gu, encode)}`;
}
