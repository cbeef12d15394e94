import { type FlowNode, readChains, type Step } from "./flowchart-statement.ts";
import { encodeId, escapeLabel, readLabel } from "./label.ts";
import { EMPTY, indent, type Rewrite, UNBALANCED, unreadable } from "./rewrite.ts";

type Statement =
  | { kind: "subgraph"; name: string; label: string }
  | { kind: "end" }
  | { kind: "chain"; steps: Step[]; groups: string[] };

/** Mermaid's keywords all start in lower case. */
const SAFE_ID = /^([A-Z][A-Za-z\d]*|n_\w+)$/;

export function rewriteFlowchart(header: string, lines: readonly string[]): Rewrite {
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

function write(header: string, statements: readonly Statement[]): Rewrite {
  const groupIds = findGroupIds(statements);
  const labels: string[] = [];
  const declared = new Set<string>();
  const quote = (label: string): string => {
    labels.push(label);
    return `"${escapeLabel(label)}"`;
  };
  const writeNode = ({ name, shape }: FlowNode): string => {
    const id = groupIds.get(name) ?? (SAFE_ID.test(name) ? name : encodeId(name));
    const needsLabel = id !== name && !groupIds.has(name) && !declared.has(name);
    declared.add(name);
    if (shape) return `${id}${shape.open}${quote(shape.label)}${shape.close}`;
    return needsLabel ? `${id}[${quote(name)}]` : id;
  };
  const writeStep = ({ arrow, nodes }: Step): string => {
    const lead = arrow ? `${arrow.line}${arrow.label ? `|${quote(arrow.label)}|` : ""} ` : "";
    return lead + nodes.map(writeNode).join(" & ");
  };

  let depth = 0;
  const lines = statements.map((statement, index) => {
    if (statement.kind === "chain") return indent(depth, statement.steps.map(writeStep).join(" "));
    if (statement.kind === "end") return indent(--depth, "end");
    return indent(depth++, `subgraph group${index}[${quote(statement.label)}]`);
  });
  return { lines: [header, ...lines], labels };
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
