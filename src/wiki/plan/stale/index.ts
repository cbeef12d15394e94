import { type Block, linksOf } from "../../document/blocks.ts";
import { type BotSection, botSections, findSection } from "../../document/document.ts";
import { digestCitedFiles } from "../../document/edit/create.ts";
import { isProse, TOP } from "../../document/state.ts";
import type { WikiPage } from "../wiki-page.ts";
import { rereadings, wholeFileDoubts } from "./churn.ts";
import { doubtCitation } from "./citations.ts";
import { commandPathDoubts } from "./command-paths.ts";
import { descriptionFindings } from "./description.ts";
import { exportDoubts } from "./exports.ts";
import { type Doubt, type Finding, identify } from "./finding.ts";
import { breaksSite, fixLinks, hasMoved, type LinkFix } from "./link-fixes.ts";
import { digestModules, moduleFindings, unplacedModules } from "./modules.ts";
import { namedDoubts } from "./named.ts";
import { Pointers } from "./pointers.ts";
import { projectFindings } from "./project.ts";
import { scopeFindings } from "./scope.ts";
import { scriptFindings } from "./scripts.ts";
import { type Trace, traceLink, traceLostLink } from "./trace.ts";

/** Where the links of each block of the bot's prose lead at the head. */
export type Traces = Map<Block, Trace[]>;

export interface Staleness {
  findings: Finding[];
  linkFixes: LinkFix[];
  traces: Traces;
}

/** What has gone stale in the bot's prose, from the markers and git alone. A new reason is a `Finding` added here. */
export async function findStaleness(
  page: WikiPage,
  sections: readonly BotSection[],
  brokenBlocks: ReadonlySet<Block>,
): Promise<Staleness> {
  const staleness: Staleness = { findings: [], linkFixes: [], traces: new Map() };
  const pointers = new Pointers(page);
  for (const section of sections) {
    const past = await page.history(section.state.commit);
    const doubts: Doubt[] = [];
    staleness.findings.push(...(await scriptFindings(section, past)));
    for (const block of section.blocks.filter(({ entry }) => isProse(entry))) {
      const traces = await traceBlock(block, page, pointers);
      staleness.traces.set(block, traces);
      const own = traces.filter((trace) => brokenBlocks.has(block) || page.watches(section.state, trace.path));
      for (const trace of own) {
        const doubt = await doubtCitation(trace, block, page.codebase, await page.history(trace.since));
        if (doubt) doubts.push(doubt);
      }
      if (past) {
        const claims = own.filter(({ isPointer }) => !isPointer);
        const names = pointers.claimedNames(block).filter(page.spec.covers);
        doubts.push(
          ...(await wholeFileDoubts(block, claims, names, past)),
          ...(await exportDoubts(block, claims, past)),
          ...commandPathDoubts(block, past),
        );
      }
      staleness.findings.push(...movedAway(own, block, section));
      if (own.some(hasMoved) || breaksSite(block, page.location))
        staleness.linkFixes.push(fixLinks(block, traces, page.location));
    }
    if (past) doubts.push(...(await namedDoubts(section, { page, past, traces: staleness.traces, pointers })));
    doubts.push(...(await rereadings(section, staleness.traces, page)));
    staleness.findings.push(...doubts.map((doubt) => ({ ...doubt, sectionId: section.state.id })));
    if (past) staleness.findings.push(...(await descriptionFindings(section, past, page.spec.covers)));
  }
  staleness.findings.unshift(...(await scopeFindings(page, sections, staleness.traces, pointers)));
  staleness.findings.push(...(await layoutFindings(page, staleness.traces)));
  return staleness;
}

async function traceBlock(block: Block, page: WikiPage, pointers: Pointers): Promise<Trace[]> {
  const traces: Trace[] = [];
  for (const link of linksOf(block, page.location)) {
    const since = link.commit ?? block.entry?.commit ?? page.codebase.commit;
    const past = await page.history(since);
    if (past) traces.push(await traceLink(link, past));
    else if (link.lines && digestCitedFiles(block, page) !== block.entry?.files) {
      traces.push(await traceLostLink(link, since, page.codebase));
    } else traces.push({ link, since, fate: "same", path: link.path, lines: link.lines });
  }
  const pointing = pointers.ofLinks(block);
  return traces.map((trace, index) => ({ ...trace, isPointer: pointing[index] }));
}

/** Cited code moved out of a file that the block names. Fixing the link alone would leave the words wrong. */
function movedAway(traces: readonly Trace[], block: Block, section: BotSection): Finding[] {
  const isMentioned = (path: string): boolean => traces.some((trace) => !trace.link.lines && trace.path === path);
  return traces
    .filter(({ link, isSplitOff }) => isSplitOff && isMentioned(link.path))
    .map(({ link, path, lines, since }) => ({
      text: `The code cited for "${link.text}" moved from ${link.path} to ${path}`,
      cause: { since, path },
      sectionId: section.state.id,
      block,
      excerpts: [{ path, lines }],
      ...identify("moved", block, link.text, path),
    }));
}

async function layoutFindings(page: WikiPage, traces: Traces): Promise<Finding[]> {
  const { document, codebase, location } = page;
  const { covers } = page.spec;
  const state = (findSection(document, TOP) ?? botSections(document)[0])?.state;
  if (!state || state.commit === codebase.commit) return [];
  const written = document.blocks.filter(({ entry }) => entry === undefined || isProse(entry));
  const links = written.flatMap((block) => traces.get(block)?.map(({ link }) => link) ?? linksOf(block, location));
  const linked = [...links, ...[...traces.values()].flat()].map(({ path }) => path);
  const past = await page.history(state.commit);
  if (past) return [...(await moduleFindings(past, covers, linked)), ...(await projectFindings(past, covers))];
  const isSameLayout = state.page === undefined || state.page.modules === digestModules(codebase, covers);
  return isSameLayout ? [] : unplacedModules(codebase, covers, linked, state.commit);
}
