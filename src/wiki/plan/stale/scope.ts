import type { Block } from "../../document/blocks.ts";
import type { BotSection } from "../../document/document.ts";
import type { Finding } from "./finding.ts";
import type { Subject } from "./index.ts";
import { names, type OutlineChange, outlineChanges, outlineFinding } from "./outlines.ts";
import type { Trace } from "./trace.ts";

type Traces = ReadonlyMap<Block, readonly Trace[]>;

/** A section's scope is the files it links. A definition that changed there is laid at the blocks that name it. */
export async function scopeFindings(
  subject: Subject,
  sections: readonly BotSection[],
  traces: Traces,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const section of sections) {
    const { id: sectionId, commit } = section.state;
    const inScope = (path: string): boolean => subject.covers(path) && countLinks(section, path, traces) > 0;
    for (const change of await changesSince(commit, inScope, subject)) {
      const namers = section.blocks.filter(
        (block) => change.kind !== "added" && traces.has(block) && names(block, change),
      );
      findings.push(...namers.map((block) => ({ ...outlineFinding(change, commit, block), sectionId })));
      if (homeOfNews(change, sections, traces) === section && (await isUnseen(change, sections, subject))) {
        findings.push({ ...outlineFinding(change, commit), sectionId });
      }
    }
  }
  return findings;
}

async function changesSince(
  commit: string,
  inScope: (path: string) => boolean,
  { history }: Subject,
): Promise<OutlineChange[]> {
  const past = await history(commit);
  if (!past) return [];
  const files = past.changes.filter(({ path }) => inScope(path));
  return (await Promise.all(files.map(({ oldPath }) => outlineChanges(oldPath, past)))).flat();
}

function countLinks({ blocks }: BotSection, path: string, traces: Traces): number {
  return blocks.flatMap((block) => traces.get(block) ?? []).filter((trace) => trace.path === path).length;
}

/** A public definition that the page does not name is news, for the one section that links its file most. */
function homeOfNews(change: OutlineChange, sections: readonly BotSection[], traces: Traces): BotSection | undefined {
  const links = (section: BotSection): number => countLinks(section, change.path, traces);
  const linking = sections.filter((section) => links(section) > 0);
  const isNamed = linking.some(({ blocks }) => blocks.some((block) => names(block, change)));
  return change.definition.isPublic && !isNamed ? linking.sort((a, b) => links(b) - links(a))[0] : undefined;
}

/** An update weighs all of a page's news at once, so a change older than any section's commit has had its turn. */
async function isUnseen(change: OutlineChange, sections: readonly BotSection[], subject: Subject): Promise<boolean> {
  for (const commit of new Set(sections.map(({ state }) => state.commit))) {
    const changed = (await subject.history(commit))?.changes.find(({ path }) => path === change.path);
    if (!(await subject.history(commit)) || changed?.kind === "added") continue;
    const changes = await changesSince(commit, (path) => path === change.path, subject);
    if (!changes.some(({ name }) => name === change.name)) return false;
  }
  return true;
}
