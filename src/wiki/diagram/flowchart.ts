import {
  EMPTY,
  encodeId,
  escapeLabel,
  indent,
  type NormalizedDiagram,
  readLabel,
  UNBALANCED,
  unreadable,
} from "./mermaid.ts";

type Statement =
  | { kind: "subgraph"; name: string; label: string }
  | { kind: "end" }
  | { kind: "chain"; steps: ChainStep[]; groups: string[] };

/** Mermaid's keywords all start in lower case. */
const SAFE_ID = /^([A-Z][A-Za-z\d]*|n_\w+)$/;

interface FlowNode {
  name: string;
  shape?: { open: string; close: string; label: string };
}

/** `a & b -->|label| c` is two steps: the nodes of each, and the arrow that leads to them. */
interface ChainStep {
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

export function normalizeFlowchart(header: string, lines: readonly string[]): NormalizedDiagram {
  const statements: Statement[] = [];
  const groups: string[] = [];
  for (const line of lines.filter((each) => !/^direction \w\w$/.test(each))) {
    const [, title] = /^subgraph\s+(.+)$/.exec(line) ?? [];
    if (title) {
      const [, name = title, label = title] = /^([^\s["]+)\s*\[(.*)\]$/.exec(title) ?? [];
      groups.push(name);
      statements.push({ kind: "subgraph", name, label: readLabel(label) });
    } else if (/^end;?$/.test(line)) {
      if (groups.pop() === undefined) return UNBALANCED;
      statements.push({ kind: "end" });
    } else {
      const chains = readChains(line);
      if (!chains) return unreadable(line);
      statements.push(...chains.map((steps): Statement => ({ kind: "chain", steps, groups: [...groups] })));
    }
  }
  if (groups.length > 0) return UNBALANCED;
  if (!statements.some(({ kind }) => kind === "chain")) return EMPTY;
  return write(`flowchart ${/\b(TD|TB|BT|LR|RL)\b/.exec(header)?.[0] ?? "TD"}`, statements);
}

function write(header: string, statements: readonly Statement[]): NormalizedDiagram {
  const groupIds = findGroupIds(statements);
  const labels: string[] = [];
  const declared = new Set<string>();
  const quote = (label: string): string => {
    labels.push(label);
    return `"${escapeLabel(label)}"`;
  };
  const idOf = (name: string): string => groupIds.get(name) ?? (SAFE_ID.test(name) ? name : encodeId(name));
  const writeNode = ({ name, shape }: FlowNode): string => {
    const id = idOf(name);
    const needsLabel = id !== name && !groupIds.has(name) && !declared.has(name);
    declared.add(name);
    if (shape) return `${id}${shape.open}${quote(shape.label)}${shape.close}`;
    return needsLabel ? `${id}[${quote(name)}]` : id;
  };
  const writeStep = ({ arrow, nodes }: ChainStep): string => {
    const lead = arrow ? `${arrow.line}${arrow.label ? `|${quote(arrow.label)}|` : ""} ` : "";
    return lead + nodes.map(writeNode).join(" & ");
  };

  let depth = 0;
  const lines = statements.map((statement, index) => {
    if (statement.kind === "chain") return indent(depth, statement.steps.map(writeStep).join(" "));
    if (statement.kind === "end") return indent(--depth, "end");
    return indent(depth++, `subgraph group${index}[${quote(statement.label)}]`);
  });
  const chains = statements.flatMap((statement) => (statement.kind === "chain" ? [statement.steps] : []));
  const arrows = chains.flatMap((steps) =>
    steps.flatMap(({ nodes }, index) =>
      (steps[index - 1]?.nodes ?? []).flatMap((from) =>
        nodes.map((to): [string, string] => [idOf(from.name), idOf(to.name)]),
      ),
    ),
  );
  const boxes = new Map([...declared].map((name) => [name, idOf(name)]));
  return { lines: [header, ...lines], labels, graph: { boxes, arrows } };
}

/** An arrow may point at a subgraph by name. If that name has a shape, or is used inside the subgraph, it is a node. */
function findGroupIds(statements: readonly Statement[]): Map<string, string> {
  const ids = new Map(
    statements.flatMap((each, index) => (each.kind === "subgraph" ? [[each.name, `group${index}`]] : [])),
  );
  for (const statement of statements) {
    if (statement.kind !== "chain") continue;
    for (const { name, shape } of statement.steps.flatMap((step) => step.nodes)) {
      if (shape || statement.groups.includes(name)) ids.delete(name);
    }
  }
  return ids;
}

/** The chains of nodes and arrows on one line. It accepts labels that Mermaid refuses unquoted, such as `run()`. */
function readChains(line: string): ChainStep[][] | undefined {
  let step: ChainStep = { nodes: [] };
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

function readArrow(text: string): { arrow: ChainStep["arrow"]; rest: string } | undefined {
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
