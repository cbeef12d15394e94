import type { Topic } from "../document/topic.ts";
import type { BrokenReference } from "../report.ts";
import type { WikiAtCommit } from "../run.ts";
import { type Move, planMove } from "./move.ts";
import { outstanding, type PagePlan, planPage } from "./page-plan.ts";
import { type Layout, layOut } from "./pages/layout.ts";
import { distinctReasons } from "./stale/finding.ts";
import { WikiPage } from "./wiki-page.ts";

/**
 * Everything that is stale in one wiki at one commit, and why. `check`, status, the estimate and the pull request read
 * it, and `applyUpdate` carries it out. Applying changes the parsed pages held here, so it can be done only once.
 */
export interface UpdatePlan {
  /** Comes first: the layout and the pages are those of the wiki once it is in place. */
  move: Move;
  layout: Layout;
  /** The front page first. */
  pages: PagePlan[];
  /** The reasons, grouped for people to read. A missing or retired page counts as one section. */
  stale: { page: string; section: string; reasons: string[] }[];
  broken: BrokenReference[];
  /** One for each stale thing. It stays the same at later commits, until the text or the code changes again. */
  fingerprints: string[];
}

type Summary = Pick<UpdatePlan, "stale" | "broken" | "fingerprints">;

/** Needs git and the wiki's own markers, but no model. `topics` are new pages for a deep wiki. */
export async function planUpdate(given: WikiAtCommit, topics?: Topic[]): Promise<UpdatePlan> {
  const move = await planMove(given);
  const wiki = { ...given, existing: move.existing };
  const layout = await layOut(wiki, topics);
  const pages: PagePlan[] = [];
  for (const spec of [layout.front, ...layout.pages]) pages.push(await planPage(new WikiPage(spec, layout, wiki)));

  const summaries = [
    ...move.steps.map(({ page, reason }) => wholePage(page, reason)),
    ...pages.map(summarisePage),
    ...layout.retired.map((path) => wholePage(path, `${path} is about code that has no page any more`)),
  ];
  return {
    move,
    layout,
    pages,
    stale: summaries.flatMap(({ stale }) => stale),
    broken: summaries.flatMap(({ broken }) => broken),
    fingerprints: summaries.flatMap(({ fingerprints }) => fingerprints),
  };
}

/** Whether a closed pull request has already proposed all of these. */
export function isDeclined(fingerprints: readonly string[], declined: readonly string[] = []): boolean {
  return fingerprints.length > 0 && fingerprints.every((fingerprint) => declined.includes(fingerprint));
}

export function summarisePage({ page, items: all, broken }: PagePlan): Summary {
  const { path } = page.spec;
  if (!page.wiki.existing.has(path)) return wholePage(path, `${path} is missing`);
  const items = outstanding(all);
  const stale = [...new Set(items.map(({ sectionId }) => sectionId))].map((id) => {
    const reasons = distinctReasons(items.flatMap((item) => (item.sectionId === id ? item.reasons : [])));
    return { page: path, section: page.titleOf(id), reasons: reasons.map(({ text }) => text) };
  });
  return {
    stale,
    broken: broken.map(({ block, ...reference }) => reference),
    fingerprints: [...new Set(items.map(({ fingerprint }) => fingerprint))],
  };
}

function wholePage(page: string, reason: string): Summary {
  return { stale: [{ page, section: page, reasons: [reason] }], broken: [], fingerprints: [reason] };
}
