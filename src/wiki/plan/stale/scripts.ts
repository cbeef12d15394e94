import type { Codebase } from "../../../code/codebase.ts";
import type { Block } from "../../document/blocks.ts";
import type { BotSection } from "../../document/document.ts";
import { isProse } from "../../document/state.ts";
import { referencesIn } from "../../verify/references.ts";
import { type Finding, identify } from "./finding.ts";
import type { Past } from "./history.ts";
import { hunksIn, mapRange } from "./line-diff.ts";

/** Finds commands whose root script is gone. The reference check misses them while a workspace has a script of that name. */
export async function scriptFindings({ blocks, state }: BotSection, past: Past | undefined): Promise<Finding[]> {
  const named = blocks.filter(({ entry }) => isProse(entry)).flatMap(scriptsIn);
  if (!past || named.length === 0) return [];
  const findings: Finding[] = [];
  for (const { path } of past.changes.filter(({ kind, path }) => kind === "modified" && !path.includes("/"))) {
    const role = past.head.files.get(path)?.role;
    const revision = role === "manifest" || role === "build" ? await past.revision(path) : undefined;
    if (!revision) continue;
    const [before, after] = [await scriptLines(path, past.base), await scriptLines(path, past.head)];
    for (const { block, name, command } of named) {
      const line = before.get(name);
      if (line === undefined || after.has(name)) continue;
      const range = { start: line, end: line };
      const change = { revision, hunks: hunksIn(range, revision.hunks) };
      findings.push({
        text: `\`${command}\`: the script ${name} is gone from ${path}`,
        cause: { since: state.commit, path },
        subject: name,
        sectionId: state.id,
        block,
        excerpts: [{ path, lines: mapRange(range, revision.hunks), change }],
        ...identify("script", block, path, name),
      });
    }
  }
  return findings;
}

function scriptsIn(block: Block): { block: Block; name: string; command: string }[] {
  return referencesIn(block.node).flatMap((reference) =>
    reference.kind === "command" && reference.need.kind === "script"
      ? [{ block, name: reference.need.name, command: reference.text }]
      : [],
  );
}

async function scriptLines(path: string, codebase: Codebase): Promise<Map<string, number>> {
  const manifest = (await codebase.manifests()).find((candidate) => candidate.path === path);
  return new Map(manifest?.commands.map(({ name, line }) => [name, line]));
}
