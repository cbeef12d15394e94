import type { Block } from "../document/blocks.ts";
import { botSections, sectionOf } from "../document/document.ts";
import type { Edit } from "../document/edit/apply.ts";
import { ROLES, TOP } from "../document/state.ts";
import { type BrokenBlock, brokenFindings, brokenReferences } from "./broken.ts";
import { computedChanges, contentsChanges } from "./computed-changes.ts";
import { outdatedLinks } from "./outdated-links.ts";
import { hasNoBotText, removedSections, settingsRewrites } from "./rewrites.ts";
import type { Finding, Reason } from "./stale/finding.ts";
import { findStaleness, type Traces } from "./stale/index.ts";
import type { LinkFix } from "./stale/link-fixes.ts";
import { withoutStillTrue } from "./verdicts.ts";
import type { WikiPage } from "./wiki-page.ts";

/** One thing that is out of date on a page. Its kind says what sets it right. */
export type StaleItem = { sectionId: string; reasons: Reason[]; fingerprint: string } & (
  | { kind: "rewrite-section" }
  | { kind: "remove-section" }
  | { kind: "ask-model"; finding: Finding }
  | { kind: "fix-links"; fix: LinkFix }
  | { kind: "refresh-links" }
  | { kind: "recompute"; edits: Edit[] }
);

export type StaleItemOf<Kind> = Extract<StaleItem, { kind: Kind }>;

export interface PagePlan {
  page: WikiPage;
  items: StaleItem[];
  /** Every broken reference, in people's text as well as the bot's. */
  broken: BrokenBlock[];
  traces: Traces;
  /** Those judged still true, which the page does not record yet. They are not stale, and ride along with a change. */
  verdicts: Finding[];
}

export async function planPage(page: WikiPage): Promise<PagePlan> {
  const broken = await brokenReferences(page);
  // Only the bot's text goes stale.
  if (hasNoBotText(page)) return { page, items: [], broken, traces: new Map(), verdicts: [] };

  const removals = removedSections(page);
  const sections = botSections(page.document).filter(
    ({ state }) => !removals.some((item) => item.sectionId === state.id),
  );
  const staleness = await findStaleness(page, sections, new Set(broken.map(({ block }) => block)));
  const findings = [...staleness.findings, ...(await brokenFindings(page, sections, broken, staleness))];
  const newModules = findings.flatMap(
    ({ sectionId, block, subject }) => (sectionId === TOP && !block && subject) || [],
  );
  // A heading that a person adds is no reason for a pull request. One that they rename breaks a link of ours.
  const isContentsBroken = broken.some(({ block }) => block.entry?.role === ROLES.contents);

  const open = await withoutStillTrue(findings, page);
  const items = [
    ...settingsRewrites(page),
    ...removals,
    ...open.map(findingItem),
    ...staleness.linkFixes.map((fix) => linkItem(fix, page)),
    ...(await computedChanges(page, { newModules })),
    ...(isContentsBroken ? contentsChanges(page, false) : []),
  ];
  // With anything else stale they ride along, and must not bring back an edit that was declined.
  if (items.length === 0) items.push(...(await outdatedLinks(page, staleness.traces)));
  const verdicts = findings.filter((finding) => !open.includes(finding));
  return { page, items, broken, traces: staleness.traces, verdicts };
}

export function itemsOf<Kind extends StaleItem["kind"]>(kind: Kind, items: readonly StaleItem[]): StaleItemOf<Kind>[] {
  return items.filter((item): item is StaleItemOf<Kind> => item.kind === kind);
}

export function blockOf(item: StaleItem): Block | undefined {
  if (item.kind === "fix-links") return item.fix.block;
  return item.kind === "ask-model" ? item.finding.block : undefined;
}

/** Leaves out link fixes in blocks that the model has yet to judge: with fixed links they would look current. */
export function outstanding(items: readonly StaleItem[]): StaleItem[] {
  const doubted = new Set(itemsOf("ask-model", items).map(({ finding }) => finding.block));
  return items.filter((item) => item.kind !== "fix-links" || !doubted.has(item.fix.block));
}

function findingItem(finding: Finding): StaleItem {
  const { sectionId, fingerprint } = finding;
  return { kind: "ask-model", finding, sectionId, reasons: [finding], fingerprint };
}

function linkItem(fix: LinkFix, { document }: WikiPage): StaleItem {
  const sectionId = sectionOf(document, fix.block)?.state.id ?? TOP;
  return { kind: "fix-links", fix, sectionId, reasons: fix.reasons, fingerprint: fix.fingerprint };
}
