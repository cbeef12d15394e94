import type { Block } from "../../document/blocks.ts";
import type { BotSection } from "../../document/document.ts";
import type { WikiPage } from "../wiki-page.ts";
import type { Finding } from "./finding.ts";
import type { Traces } from "./index.ts";
import { namesDefinition, type OutlineChange, outlineChanges, outlineFinding } from "./outlines.ts";
import type { Pointers } from "./pointers.ts";
import { symbolOf } from "./trace.ts";

/** Definitions that changed in the files that a section links. Each casts doubt on the blocks that name it. */
export async function scopeFindings(
  page: WikiPage,
  sections: readonly BotSection[],
  traces: Traces,
  pointers: Pointers,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  function bearsOn({ kind, definition, path }: OutlineChange, block: Block): boolean {
    if (kind !== "signature") return kind !== "added";
    const isIt = (text: string): boolean => symbolOf(text) === definition.name;
    // A block that cites the name in other files means their definitions.
    const cited = traces.get(block)?.filter(({ link }) => isIt(link.text)) ?? [];
    const meansAnother = cited.length > 0 && !cited.some((trace) => trace.path === path);
    return !meansAnother && pointers.claimedNames(block).some(isIt);
  }
  for (const section of sections) {
    const { id: sectionId, commit } = section.state;
    const inScope = (path: string): boolean => page.spec.covers(path) && countLinks(section, path, traces) > 0;
    const changes = await changesSince(commit, inScope, page);
    for (const change of changes) {
      const namers = section.blocks.filter(
        (block) => traces.has(block) && namesDefinition(block, change) && bearsOn(change, block),
      );
      findings.push(...namers.map((block) => ({ ...outlineFinding(change, commit, block), sectionId })));
      const isOurs = isNews(change, changes) && sectionToExtend(change, sections, traces) === section;
      if (isOurs && (await isUnseen(change, sections, page))) {
        findings.push({ ...outlineFinding(change, commit), sectionId });
      }
    }
  }
  return findings;
}

async function changesSince(
  commit: string,
  inScope: (path: string) => boolean,
  { history }: WikiPage,
): Promise<OutlineChange[]> {
  const past = await history(commit);
  if (!past) return [];
  const files = past.changes.filter(({ path }) => inScope(path));
  return (await Promise.all(files.map(({ oldPath }) => outlineChanges(oldPath, past)))).flat();
}

function countLinks({ blocks }: BotSection, path: string, traces: Traces): number {
  return blocks.flatMap((block) => traces.get(block) ?? []).filter((trace) => trace.path === path).length;
}

/**
 * Whether the page may want to speak of it. If a definition was not worth naming, nor is its new signature; and the
 * members of a class come and go with it.
 */
function isNews({ kind, path, definition }: OutlineChange, all: readonly OutlineChange[]): boolean {
  const isOwner = (other: OutlineChange): boolean =>
    other.path === path && other.name === definition.parent && other.kind !== "signature" && other.definition.isPublic;
  return definition.isPublic && kind !== "signature" && !all.some(isOwner);
}

/** News of a definition that the page does not name is offered to one section: the one that links its file most. */
function sectionToExtend(
  change: OutlineChange,
  sections: readonly BotSection[],
  traces: Traces,
): BotSection | undefined {
  const links = (section: BotSection): number => countLinks(section, change.path, traces);
  const linking = sections.filter((section) => links(section) > 0);
  const isNamed = linking.some(({ blocks }) => blocks.some((block) => namesDefinition(block, change)));
  return isNamed ? undefined : linking.sort((a, b) => links(b) - links(a))[0];
}

/** The model sees all of a page's additions at once, so it has already seen a change older than any section's commit. */
async function isUnseen(change: OutlineChange, sections: readonly BotSection[], page: WikiPage): Promise<boolean> {
  for (const commit of new Set(sections.map(({ state }) => state.commit))) {
    const changed = (await page.history(commit))?.changes.find(({ path }) => path === change.path);
    if (!(await page.history(commit)) || changed?.kind === "added") continue;
    const changes = await changesSince(commit, (path) => path === change.path, page);
    if (!changes.some(({ name }) => name === change.name)) return false;
  }
  return true;
}
