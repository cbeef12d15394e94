import { type Block, linksOf } from "../../document/blocks.ts";
import { type BotSection, botSections, type Document, findSection } from "../../document/document.ts";
import { digestCitedFiles, type PageAtCommit } from "../../document/edit/fresh.ts";
import { isProse, TOP } from "../../document/state.ts";
import { doubtCitation } from "./citations.ts";
import { type Finding, fingerprint } from "./finding.ts";
import type { History } from "./history.ts";
import { fixLinks, hasMoved, type LinkFix } from "./link-fixes.ts";
import { digestModules, moduleFindings, unplacedModules } from "./modules.ts";
import { scopeFindings } from "./scope.ts";
import { scriptFindings } from "./scripts.ts";
import { type Trace, traceLink, traceLostLink } from "./trace.ts";

export interface Subject extends PageAtCommit {
  document: Document;
  history: History;
  covers(path: string): boolean;
}

export interface Staleness {
  findings: Finding[];
  linkFixes: LinkFix[];
  /** Where the links of each block of the bot's prose lead at the head. */
  traces: Map<Block, Trace[]>;
}

/** What has gone stale in the bot's prose, from the markers and git alone. */
export async function findStaleness(
  subject: Subject,
  sections: readonly BotSection[],
  brokenBlocks: ReadonlySet<Block>,
): Promise<Staleness> {
  const assessment: Staleness = { findings: [], linkFixes: [], traces: new Map() };
  for (const section of sections) {
    assessment.findings.push(...(await scriptFindings(section, await subject.history(section.state.commit))));
    for (const block of section.blocks.filter(({ entry }) => isProse(entry))) {
      const traces = await traceBlock(block, subject);
      assessment.traces.set(block, traces);
      // A neighbour's code is its own page's business, until a reference to it breaks.
      const own = traces.filter((trace) => brokenBlocks.has(block) || subject.covers(trace.path));
      const doubts = await Promise.all(own.map((trace) => doubtCitation(trace, block, subject.codebase)));
      assessment.findings.push(
        ...doubts.flatMap((doubt) => (doubt ? [{ ...doubt, sectionId: section.state.id }] : [])),
      );
      assessment.findings.push(...movedAway(own, block, section));
      if (own.some(hasMoved)) assessment.linkFixes.push(fixLinks(block, traces, subject.location));
    }
  }
  assessment.findings.unshift(...(await scopeFindings(subject, sections, assessment.traces)));
  assessment.findings.push(...(await layoutFindings(subject, assessment.traces)));
  return assessment;
}

async function traceBlock(block: Block, subject: Subject): Promise<Trace[]> {
  const traces: Trace[] = [];
  for (const link of linksOf(block, subject.location)) {
    const since = link.commit ?? block.entry?.commit ?? subject.codebase.commit;
    const past = await subject.history(since);
    if (past) traces.push(await traceLink(link, past));
    else if (link.lines && digestCitedFiles(block, subject) !== block.entry?.files) {
      traces.push(await traceLostLink(link, since, subject.codebase));
    } else traces.push({ link, since, fate: "same", path: link.path, lines: link.lines });
  }
  return traces;
}

/** A link can follow code into another file, but prose that says which file it is in cannot. */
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

async function layoutFindings(subject: Subject, traces: Staleness["traces"]): Promise<Finding[]> {
  const { document, codebase, covers, location } = subject;
  const state = (findSection(document, TOP) ?? botSections(document)[0])?.state;
  if (!state || state.commit === codebase.commit) return [];
  const written = document.blocks.filter(({ entry }) => entry === undefined || isProse(entry));
  const links = written.flatMap((block) => traces.get(block)?.map(({ link }) => link) ?? linksOf(block, location));
  const linked = [...links, ...[...traces.values()].flat()].map(({ path }) => path);
  const past = await subject.history(state.commit);
  if (past) return moduleFindings(past, covers, linked);
  const isSameLayout = state.page === undefined || state.page.modules === digestModules(codebase, covers);
  return isSameLayout ? [] : unplacedModules(codebase, covers, linked, state.commit);
}
