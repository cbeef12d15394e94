import { botSections, findSection, readDocument } from "../document/document.ts";
import { TOP } from "../document/state.ts";
import type { StaleItem } from "./page-plan.ts";
import { fingerprint } from "./stale/finding.ts";
import type { Traces } from "./stale/index.ts";
import { isOutdated } from "./stale/trace.ts";
import type { WikiPage } from "./wiki-page.ts";

const INTERVAL_MS = 30 * 24 * 60 * 60 * 1000;

/**
 * Links to code that has changed under words that are still true. They earn a change of their own once the page has
 * had none for 30 days. Time is told by commit dates, so that every machine agrees.
 */
export async function outdatedLinks(page: WikiPage, traces: Traces): Promise<StaleItem[]> {
  const sections = botSections(page.document);
  const outdated = sections.flatMap(({ blocks, state }) => {
    const own = blocks.flatMap((block) => traces.get(block) ?? []).filter(isOutdated);
    const reasons = own
      .filter(({ path, fate }) => fate !== "lost" && page.watches(state, path))
      .map(({ path, since }) => ({ text: `Links showed outdated code of ${path}`, cause: { since, path } }));
    return reasons.length > 0 ? [{ sectionId: state.id, reasons }] : [];
  });
  const commits = [...new Set(sections.map(({ state }) => state.commit))].sort();
  if (outdated.length === 0 || !(await areOld(commits, page)) || !(await areOld(relinkings(page), page))) return [];
  // Once declined, it is not proposed again until the page has changed.
  const print = fingerprint("links", ...commits);
  return outdated.map((item) => ({ ...item, kind: "refresh-links", fingerprint: print }));
}

/** The pages of a deep wiki age apart, and would otherwise each earn a pull request. */
function relinkings({ wiki }: WikiPage): string[] {
  return [...wiki.existing.values()].flatMap((text) => findSection(readDocument(text), TOP)?.state.relinked ?? []);
}

async function areOld(commits: readonly string[], { codebase }: WikiPage): Promise<boolean> {
  const now = await codebase.committedAt();
  for (const commit of commits) {
    const then = await (await codebase.at(commit))?.committedAt();
    if (then && now.getTime() - then.getTime() < INTERVAL_MS) return false;
  }
  return true;
}
