import { type Block, linksOf } from "../../document/blocks.ts";
import { type BotSection, botSections, findSection } from "../../document/document.ts";
import { digestCitedFiles } from "../../document/edit/create.ts";
import { isProse, TOP } from "../../document/state.ts";
import type { WikiPage } from "../wiki-page.ts";
import { doubtCitation } from "./citations.ts";
import { type Finding, fingerprint } from "./finding.ts";
import { fixLinks, hasMoved, type LinkFix } from "./link-fixes.ts";
import { digestModules, moduleFindings, unplacedModules } from "./modules.ts";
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
  for (const section of sections) {
    staleness.findings.push(...(await scriptFindings(section, await page.history(section.state.commit))));
    for (const block of section.blocks.filter(({ entry }) => isProse(entry))) {
      const traces = await traceBlock(block, page);
      staleness.traces.set(block, traces);
      // Code that another page covers counts here only when a reference to it breaks.
      const own = traces.filter((trace) => brokenBlocks.has(block) || page.spec.covers(trace.path));
      const doubts = await Promise.all(own.map((trace) => doubtCitation(trace, block, page.codebase)));
      staleness.findings.push(...doubts.flatMap((doubt) => (doubt ? [{ ...doubt, sectionId: section.state.id }] : [])));
      staleness.findings.push(...movedAway(own, block, section));
      if (own.some(hasMoved)) staleness.linkFixes.push(fixLinks(block, traces, page.location));
    }
  }
  staleness.findings.unshift(...(await scopeFindings(page, sections, staleness.traces)));
  staleness.findings.push(...(await layoutFindings(page, staleness.traces)));
  return staleness;
}

async function traceBlock(block: Block, page: WikiPage): Promise<Trace[]> {
  const traces: Trace[] = [];
  for (const link of linksOf(block, page.location)) {
    const since = link.commit ?? block.entry?.commit ?? page.codebase.commit;
    const past = await page.history(since);
    if (past) traces.push(await traceLink(link, past));
    else if (link.lines && digestCitedFiles(block, page) !== block.entry?.files) {
      traces.push(await traceLostLink(link, since, page.codebase));
    } else traces.push({ link, since, fate: "same", path: link.path, lines: link.lines });
  }
  return traces;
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
      fingerprint: fingerprint("moved", block, link.text, path),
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
  if (past) return moduleFindings(past, covers, linked);
  const isSameLayout = state.page === undefined || state.page.modules === digestModules(codebase, covers);
  return isSameLayout ? [] : unplacedModules(codebase, covers, linked, state.commit);
}
