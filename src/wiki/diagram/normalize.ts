import { rewriteFlowchart } from "./flowchart.ts";
import type { Rewrite } from "./rewrite.ts";
import { rewriteSequence } from "./sequence.ts";
import { rewriteStructure } from "./structure.ts";

/** Well inside Mermaid's own limits of 50,000 characters and 500 arrows, and past what anyone can read. */
const MAX_CHARACTERS = 8000;
const MAX_LINES = 100;
const MAX_LINE_LENGTH = 1200;
const MAX_FAN_OUT = 20;

/** Links, scripts, themes and colours: a diagram needs none of them. */
const DIRECTIVE = /^(%%|(click|style|classDef|linkStyle|cssClass|callback|link)\s+[\w"]|acc(Title|Descr)\s*:)/;
const STYLE_CLASS = /^class [\w, -]+ [\w-]+;?$/;

/**
 * A model's diagram is never passed on as written. We read the part of Mermaid that we know, forgiving the usual
 * mistakes, and write it out again with safe ids and quoted labels. Real Mermaid is too heavy to load in a server,
 * so it judges this module in the tests instead.
 */
export function normalizeDiagram(source: string): Rewrite {
  if (source.length > MAX_CHARACTERS) return { problem: "the diagram is too large" };
  const [header = "", ...lines] = source
    .replace(/^\s*---\n.*?\n---/s, "")
    .replace(/%%\{.*?\}%%/gs, "")
    .replace(/^\s*((?:graph|flowchart) \w\w);/, "$1\n")
    .split(/\r\n?|\n/)
    .map((line) => line.replace(/\s+/g, " ").trim())
    .filter((line) => line !== "" && !DIRECTIVE.test(line) && !STYLE_CLASS.test(line));
  const isTooLarge =
    lines.length > MAX_LINES ||
    lines.some((line) => line.length > MAX_LINE_LENGTH) ||
    source.split(" & ").length > MAX_FAN_OUT;
  if (isTooLarge) return { problem: "the diagram is too large" };

  const type = /^[a-z]+/i.exec(header)?.[0] ?? "";
  if (type === "flowchart" || type === "graph") return rewriteFlowchart(header, lines);
  if (type === "sequenceDiagram") return rewriteSequence(lines);
  return (
    rewriteStructure(type, lines) ?? {
      problem: "the diagram is not a flowchart, or a sequence, state, class or entity diagram",
    }
  );
}
