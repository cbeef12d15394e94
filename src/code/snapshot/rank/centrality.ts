import type { ImportGraph } from "../../codebase.ts";
import { forEachPaced } from "../../pace.ts";

const DAMPING = 0.85;
const ROUNDS = 12;

/** PageRank over the imports, scaled so that a file nobody imports has about 0.15 and the average is at most 1. */
export async function centralityOf(graph: ImportGraph): Promise<(path: string) => number> {
  const indexOf = new Map<string, number>();
  await forEachPaced(graph.keys(), (path) => indexOf.set(path, indexOf.size));
  const edges: number[][] = [];
  await forEachPaced(graph.values(), (targets) => edges.push(targets.map((target) => indexOf.get(target) ?? 0)));

  let ranks = new Float64Array(edges.length).fill(1);
  for (let round = 0; round < ROUNDS; round++) {
    const next = new Float64Array(edges.length).fill(1 - DAMPING);
    await forEachPaced(edges.entries(), ([source, targets]) => {
      const share = (DAMPING * (ranks[source] ?? 0)) / targets.length;
      for (const target of targets) next[target] = (next[target] ?? 0) + share;
    });
    ranks = next;
  }
  return (path) => ranks[indexOf.get(path) ?? -1] ?? 0;
}
