import { onOneLine } from "../../text.ts";
import { normalizeFlowchart } from "./flowchart.ts";
import type { NormalizedDiagram } from "./mermaid.ts";
import { normalizeSequence } from "./sequence.ts";
import { normalizeStructure } from "./structure.ts";

/** Well inside Mermaid's own limits of 50,000 characters and 500 arrows, and past what anyone can read. */
const MAX_CHARACTERS = 8000;
const MAX_LINES = 100;
const MAX_LINE_LENGTH = 1200;
const MAX_FAN_OUT = 20;
const TOO_LARGE = { problem: "the diagram is too large" };

/** Links, scripts, themes and colours: a diagram needs none of them. */
const DIRECTIVE = /^(%%|(click|style|classDef|linkStyle|cssClass|callback|link)\s+[\w"]|acc(Title|Descr)\s*:)/;
const STYLE_CLASS = /^class [\w, -]+ [\w-]+;?$/;

/**
 * A model's diagram is never passed on as written. We read the part of Mermaid that we know, forgiving the usual
 * mistakes, and write it out again with safe ids and quoted labels. Real Mermaid is too heavy to load in a server,
 * so only the tests run it, on this output.
 */
export function normalizeDiagram(source: string): NormalizedDiagram {
  if (source.length > MAX_CHARACTERS) return TOO_LARGE;
  const [header = "", ...lines] = source
    .replace(/^\s*---\n.*?\n---/s, "")
    .replace(/%%\{.*?\}%%/gs, "")
    .replace(/^\s*((?:graph|flowchart) \w\w);/, "$1\n")
    .split(/\r\n?|\n/)
    .map(onOneLine)
    .filter((line) => line !== "" && !DIRECTIVE.test(line) && !STYLE_CLASS.test(line));
  const isTooLarge =
    lines.length > MAX_LINES ||
    lines.some((line) => line.length > MAX_LINE_LENGTH) ||
    source.split(" & ").length > MAX_FAN_OUT;
  if (isTooLarge) return TOO_LARGE;

  const type = /^[a-z]+/i.exec(header)?.[0] ?? "";
  if (type === "flowchart" || type === "graph") return normalizeFlowchart(header, lines);
  if (type === "sequenceDiagram") return normalizeSequence(lines);
  return normalizeStructure(type, lines);
}
