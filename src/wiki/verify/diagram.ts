import type { Code } from "mdast";
import type { Codebase } from "../../code/codebase.ts";
import { isAtOrUnder } from "../../code/paths.ts";
import { type DiagramNote, readEvidence, writeNote } from "../diagram/evidence.ts";
import { indent } from "../diagram/mermaid.ts";
import { normalizeDiagram } from "../diagram/normalize.ts";

export interface Unbacked {
  /** The box or arrow, as Mermaid spells it. */
  reference: string;
  reason: string;
}

/** Writes a model's diagram out again in place, with the evidence that it needs. Returns why it cannot be published. */
export async function rewriteDiagram(node: Code, codebase: Codebase): Promise<string[]> {
  const diagram = normalizeDiagram(node.value);
  if ("problem" in diagram) return [diagram.problem];
  const { graph } = diagram;
  const given = readEvidence(node.value).map((note) => ({
    ...note,
    ids: note.ids.map((name) => graph?.boxes.get(name) ?? name),
  }));
  const boxes = [...(graph?.boxes.values() ?? [])].flatMap((id) => findNote(given, [id]) ?? []);
  const arrows: DiagramNote[] = [];
  for (const ids of graph?.arrows ?? []) {
    const note = findNote(given, ids);
    // An import is checked at every commit for nothing, where a citation is doubted whenever its code changes.
    if (note && !arrows.includes(note) && !(await isImport(ids, boxes, codebase))) arrows.push(note);
  }
  node.value = [...diagram.lines, ...[...boxes, ...arrows].map((note) => indent(0, writeNote(note)))].join("\n");
  return (await findUnbacked(node.value, codebase)).map(({ reason }) => reason);
}

/** A flowchart's boxes that name no paths, and its arrows that have neither a citation nor an import behind them. */
export async function findUnbacked(source: string, codebase: Codebase): Promise<Unbacked[]> {
  const diagram = normalizeDiagram(source);
  const graph = "graph" in diagram ? diagram.graph : undefined;
  const notes = readEvidence(source);
  const unbacked = [...(graph?.boxes.values() ?? [])]
    .filter((id) => !findNote(notes, [id]))
    .map((id) => ({ reference: id, reason: `the diagram's box ${id} has no "%% box" line with its paths` }));
  for (const ids of graph?.arrows ?? []) {
    if (findNote(notes, ids)?.targets.some(({ lines }) => lines) || (await isImport(ids, notes, codebase))) continue;
    const reason = `the diagram's arrow from ${ids[0]} to ${ids[1]} is not an import, and cites no lines`;
    unbacked.push({ reference: ids.join(" --> "), reason });
  }
  return unbacked;
}

function findNote(notes: readonly DiagramNote[], ids: readonly string[]): DiagramNote | undefined {
  return notes.find((note) => note.ids.join() === ids.join() && note.kind === (ids.length > 1 ? "arrow" : "box"));
}

async function isImport(ends: readonly string[], notes: readonly DiagramNote[], codebase: Codebase): Promise<boolean> {
  // Of boxes that lie one inside the other, a file belongs to the inner.
  const paths = notes
    .flatMap(({ kind, ids, targets }) => (kind === "box" ? targets.map(({ path }) => ({ id: ids[0], path })) : []))
    .sort((left, right) => right.path.length - left.path.length);
  const boxOf = (file: string): string | undefined => paths.find(({ path }) => isAtOrUnder(file, path))?.id;
  if (!ends.every((end) => paths.some(({ id }) => id === end))) return false;
  const graph = await codebase.imports();
  return [...graph].some(
    ([file, targets]) => boxOf(file) === ends[0] && targets.some((target) => boxOf(target) === ends[1]),
  );
}
