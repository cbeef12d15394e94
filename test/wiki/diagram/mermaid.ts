import { parseHTML } from "linkedom";

const { window, document } = parseHTML("<!doctype html><html><body></body></html>");
Object.assign(globalThis, { window, document });
const { default: mermaid } = await import("mermaid");

/** Why real Mermaid refuses a diagram; undefined when it parses. */
export async function mermaidError(source: string) {
  try {
    await mermaid.parse(source);
    return undefined;
  } catch (error) {
    return `${error}\n${source}`;
  }
}

/** The nodes, arrows and subgraphs that real Mermaid finds in a flowchart, by the text it would show. */
export async function readFlowchart(source: string) {
  await mermaid.parse(source);
  const { db } = await mermaid.mermaidAPI.getDiagramFromText(source);
  const shown = (text = "") => text.replace(/ﬂ°°(\d+)¶ß/g, (_, code) => String.fromCodePoint(Number(code)));
  const vertices = db.getVertices();
  const labelOf = (id) => shown(vertices.get(id).text);
  return {
    ids: [...vertices.keys()],
    nodes: [...vertices.keys()].map(labelOf),
    arrows: db.getEdges().map(({ start, end }) => [labelOf(start), labelOf(end)]),
    groups: db.getSubGraphs().map(({ id, title }) => ({ id, title: shown(title) })),
  };
}

export const unfence = (fence: string) => fence.split("\n").slice(1, -1).join("\n");
