import type { Block } from "../page/blocks.ts";
import type { BotSection } from "../page/document.ts";
import type { Subject } from "./assess.ts";
import type { Finding } from "./finding.ts";
import { names, type OutlineChange, outlineChanges, outlineFinding } from "./outlines.ts";
import type { Trace } from "./trace.ts";

type Traces = ReadonlyMap<Block, readonly Trace[]>;

/**
 * A section's scope is the files it links. A changed definition there is laid at the blocks that name it. One that the
 * page does not name counts only if it is public, and only for the section that links its file most.
 */
export async function scopeFindings(
  subject: Subject,
  sections: readonly BotSection[],
  traces: Traces,
): Promise<Finding[]> {
  const linksTo = (section: BotSection, path: string): number =>
    section.blocks.flatMap((block) => traces.get(block) ?? []).filter((trace) => trace.path === path).length;
  const homeOf = (path: string): BotSection | undefined =>
    sections.toSorted((a, b) => linksTo(b, path) - linksTo(a, path)).find((section) => linksTo(section, path) > 0);
  const isNamed = (change: OutlineChange): boolean =>
    sections.some((section) => linksTo(section, change.path) > 0 && namers(section, change).length > 0);
  const namers = (section: BotSection, change: OutlineChange): Block[] =>
    change.kind === "added" ? [] : section.blocks.filter((block) => traces.has(block) && names(block, change));

  const findings: Finding[] = [];
  for (const section of sections) {
    const { id: sectionId, commit } = section.state;
    const past = await subject.history(commit);
    const inScope = past?.changes.filter(({ path }) => linksTo(section, path) > 0 && subject.covers(path)) ?? [];
    for (const { oldPath } of inScope) {
      for (const change of past ? await outlineChanges(oldPath, past) : []) {
        const blocks = namers(section, change);
        findings.push(...blocks.map((block) => ({ ...outlineFinding(change, commit, block), sectionId })));
        const isNews = change.definition.isPublic && homeOf(change.path) === section && !isNamed(change);
        if (isNews && !isKnown(change, section)) findings.push({ ...outlineFinding(change, commit), sectionId });
      }
    }
  }
  return findings;
}

/** An addition that the section already names was written about after its commit: by a person, or on a revise. */
function isKnown(change: OutlineChange, section: BotSection): boolean {
  return change.kind === "added" && section.blocks.some((block) => names(block, change));
}
