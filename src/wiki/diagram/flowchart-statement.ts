import { readLabel } from "./label.ts";

export interface FlowNode {
  name: string;
  shape?: { open: string; close: string; label: string };
}

/** `a & b -->|label| c` is two steps: the nodes of each, and the arrow that leads to them. */
export interface Step {
  arrow?: { line: string; label: string | undefined };
  nodes: FlowNode[];
}

const NAME = /^\s*(@?[\p{L}\p{N}_]+(?:[./:-][\p{L}\p{N}_]+)*)/u;
const ARROW = /^\s*(<?)(-{2,}[>ox-]|={2,}[>=]|-\.+->?)(?:\s*\|("[^"]*"|[^|]*)\|)?/;
const ARROW_AROUND_TEXT = /^\s*(<?)(?:--|==|-\.)("[^"]*"|.+?)(-{2,}[>-]|={2,}[>=]|\.+->?)/;
const AFTER_NODE = /^(:::[\w-]+)?\s*($|;|&|<?(--|==|-\.))/;
/** Longest first. The rarer shapes are drawn as boxes: the hexagon's `{{` would break a Jekyll site. */
const SHAPES = [
  { open: "([", close: "])", isKept: true },
  { open: "[(", close: ")]", isKept: true },
  { open: "((", close: "))", isKept: true },
  { open: "[[", close: "]]", isKept: true },
  { open: "{{", close: "}}", isKept: false },
  { open: "[/", close: "/]", isKept: false },
  { open: ">", close: "]", isKept: false },
  { open: "[", close: "]", isKept: true },
  { open: "(", close: ")", isKept: true },
  { open: "{", close: "}", isKept: true },
];

/** The chains of nodes and arrows on one line. It accepts labels that Mermaid refuses unquoted, such as `run()`. */
export function readChains(line: string): Step[][] | undefined {
  let step: Step = { nodes: [] };
  const chains = [[step]];
  let rest = line;
  for (;;) {
    const read = readNode(rest);
    if (!read) return undefined;
    step.nodes.push(read.node);
    rest = read.rest.replace(/^:::[\w-]+/, "").trim();
    if (rest === "" || rest === ";") return chains;
    if (rest.startsWith("&")) {
      rest = rest.slice(1);
    } else if (rest.startsWith(";")) {
      step = { nodes: [] };
      chains.push([step]);
      rest = rest.slice(1);
    } else {
      const next = readArrow(rest);
      if (!next) return undefined;
      step = { arrow: next.arrow, nodes: [] };
      chains.at(-1)?.push(step);
      rest = next.rest;
    }
  }
}

function readNode(text: string): { node: FlowNode; rest: string } | undefined {
  const [matched, name] = NAME.exec(text) ?? [];
  if (!matched || !name) return undefined;
  const rest = text.slice(matched.length).trimStart();
  for (const { open, close, isKept } of SHAPES) {
    const end = rest.startsWith(open) ? findClose(rest, open.length, close) : -1;
    if (end < 0) continue;
    const label = readLabel(rest.slice(open.length, end));
    const shape = isKept ? { open, close, label } : { open: "[", close: "]", label };
    return { node: { name, shape }, rest: rest.slice(end + close.length) };
  }
  return { node: { name }, rest };
}

/** A label ends at the first closing bracket after which the line can go on, so `[pages/[id].tsx]` is one label. */
function findClose(text: string, start: number, close: string): number {
  const from = text[start] === '"' ? Math.max(start, text.indexOf('"', start + 1)) : start;
  let end = text.indexOf(close, from);
  while (end >= 0 && !AFTER_NODE.test(text.slice(end + close.length))) end = text.indexOf(close, end + 1);
  return end;
}

function readArrow(text: string): { arrow: Step["arrow"]; rest: string } | undefined {
  const plain = ARROW.exec(text);
  const match = plain ?? ARROW_AROUND_TEXT.exec(text);
  if (!match) return undefined;
  const [drawn = "", label] = plain ? [match[2], match[3]] : [match[3], match[2]];
  const arrow = { line: drawArrow(drawn, match[1] === "<"), label: label?.trim() ? readLabel(label) : undefined };
  return { arrow, rest: text.slice(match[0].length) };
}

function drawArrow(drawn: string, isBothWays: boolean): string {
  const hasHead = /[>ox]$/.test(drawn);
  const tail = isBothWays && hasHead ? "<" : "";
  if (drawn.includes(".")) return `${tail}-.-${hasHead ? ">" : ""}`;
  const stroke = drawn.charAt(0);
  return `${tail}${stroke}${stroke}${hasHead ? ">" : stroke}`;
}
