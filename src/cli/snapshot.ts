import { buildSnapshot } from "../code/snapshot/build.ts";
import type { Snapshot } from "../code/snapshot/snapshot.ts";
import { readCommandEnvironment } from "../config/environment.ts";
import { MAP_BYTES } from "../wiki/write/reading.ts";
import { openSource, type SourceOptions } from "./open-source.ts";
import { print, printJson } from "./terminal.ts";

const EXAMPLES_PER_REASON = 3;

export async function snapshot(sourceText: string, { ref, json }: SourceOptions): Promise<void> {
  const { codebase, config } = await openSource(sourceText, ref, readCommandEnvironment(process.env));
  const taken = await buildSnapshot(codebase, config.snapshot, {
    mapBytes: config.investigate ? MAP_BYTES.front : undefined,
  });
  if (!json) return print(describe(taken, config.investigate));
  const files = taken.files.map(({ path, mode, score, content }) => ({ path, mode, score, content }));
  printJson({ commit: taken.commit, files, tree: taken.tree, skipped: taken.skipped });
}

function describe({ commit, files, skipped }: Snapshot, isMap: boolean): string[] {
  const rows = files.map(({ path, mode, score, content }) => {
    const bytes = String(Buffer.byteLength(content));
    return `${score.toFixed(1).padStart(7)}  ${bytes.padStart(6)}  ${mode.padEnd(9)}  ${path}`;
  });
  const reasons = [...new Set(skipped.map(({ reason }) => reason))].map((reason) => {
    const paths = skipped.filter((file) => file.reason === reason).map(({ path }) => path);
    const more = paths.length > EXAMPLES_PER_REASON ? ", …" : "";
    return `${String(paths.length).padStart(7)}  ${reason}: ${paths.slice(0, EXAMPLES_PER_REASON).join(", ")}${more}`;
  });
  return [
    `At ${commit.slice(0, 7)} the model is given ${files.length} files${isMap ? ", as a map from which it chooses what to read" : ""}.`,
    "",
    "  score   bytes  mode       path",
    ...rows,
    ...(reasons.length > 0 ? ["", "skipped  reason", ...reasons] : []),
    "",
    "--json gives the exact text, the tree and every skipped file.",
  ];
}
