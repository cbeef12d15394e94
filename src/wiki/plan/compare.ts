import type { LineRange } from "../../code/codebase.ts";
import { intersects } from "../../code/line-ranges.ts";
import type { Block } from "../document/blocks.ts";
import { sectionOf } from "../document/document.ts";
import { TOP } from "../document/state.ts";
import type { BrokenReference } from "../report.ts";
import type { BrokenBlock } from "./broken.ts";
import type { UpdatePlan } from "./index.ts";
import { blockOf, itemsOf, outstanding, type PagePlan, type StaleItem } from "./page-plan.ts";
import type { CodeExcerpt, Finding, Reason } from "./stale/finding.ts";
import type { Past } from "./stale/history.ts";
import { readableText } from "./words.ts";

/** One thing that the commits from a base to a head made stale or broken. */
export interface Regression {
  page: string;
  section: string;
  /** Undefined when no block speaks of the matter yet. */
  block: Block | undefined;
  /** The block's plain text, or empty. */
  words: string;
  reason: Reason;
  /** Set on a dead reference. Anything else is a doubt, or upkeep that needs no model. */
  isCertain: boolean;
  broken: BrokenReference | undefined;
  /** What the model would be asked. Undefined for people's text, and for what is mended without a model. */
  finding: Finding | undefined;
  /** Where to look at the head. A file that is gone has no lines; deleted lines are given as the line before them. */
  cause: { path: string; lines: LineRange | undefined } | undefined;
}

/** What is stale or broken at `head` and was not, or not in that way, at `base`. Each plan is of its own commit's wiki. */
export async function comparePlans(base: UpdatePlan, head: UpdatePlan): Promise<Regression[]> {
  const baseCommit = base.pages[0]?.page.codebase.commit ?? "";
  const regressions: Regression[] = [];
  for (const plan of head.pages) {
    const before = base.pages.find(({ page }) => page.spec.path === plan.page.spec.path);
    regressions.push(...(await comparePages(before, plan, await plan.page.history(baseCommit))));
  }
  // A page that is missing or retired has no items, and is its own section.
  const wholePages = head.stale.filter(({ page, section }) => page === section);
  for (const { page, section, reasons } of wholePages) {
    const unplaced = { block: undefined, words: "", broken: undefined, finding: undefined, cause: undefined };
    const fresh = reasons.filter((text) => head.fingerprints.includes(text) && !base.fingerprints.includes(text));
    regressions.push(...fresh.map((text) => ({ ...unplaced, page, section, reason: { text }, isCertain: false })));
  }
  return regressions;
}

async function comparePages(base: PagePlan | undefined, head: PagePlan, past: Past | undefined): Promise<Regression[]> {
  const { page } = head;
  const known = new Set(base && [...base.items.map(identityOf), ...base.verdicts.map(({ question }) => question)]);
  const wasBroken = new Set(base?.broken.map(keyOf));
  const about = (sectionId: string, block: Block | undefined) => ({
    page: page.spec.path,
    section: page.titleOf(sectionId),
    block,
    words: readableText(block ? [block] : []),
  });
  const regressions: Regression[] = [];

  const findings = itemsOf("ask-model", head.items).map(({ finding }) => finding);
  for (const { block, ...broken } of head.broken.filter((reference) => !wasBroken.has(keyOf(reference)))) {
    const finding = findings.find((each) => each.block === block && each.broken === broken.reference);
    const reason: Reason = finding ?? { text: `\`${broken.reference}\`: ${broken.reason}` };
    // The finding of a dead link has no code to show, but that of the same citation has.
    const twins = findings.filter((each) => each.block === block && each.subject === reason.subject);
    const path = broken.reference.replace(/#.*/, "");
    const gone = past?.base.files.has(path) ? { path, lines: undefined } : undefined;
    const cause =
      (await causeOf(
        reason,
        twins.flatMap(({ excerpts }) => excerpts),
        past,
      )) ?? gone;
    const sectionId = sectionOf(page.document, block)?.state.id ?? TOP;
    regressions.push({ ...about(sectionId, block), reason, isCertain: true, broken, finding, cause });
  }

  for (const item of outstanding(head.items).filter((each) => !known.has(identityOf(each)))) {
    const finding = item.kind === "ask-model" ? item.finding : undefined;
    // Churn and age are the work of many commits, not of the one that tips the scale.
    if (finding?.broken || finding?.isRereading || item.kind === "refresh-links") continue;
    const block = blockOf(item);
    for (const reason of item.reasons) {
      const cause = await causeOf(reason, finding?.excerpts ?? [], past);
      regressions.push({
        ...about(item.sectionId, block),
        reason,
        isCertain: false,
        broken: undefined,
        finding,
        cause,
      });
    }
  }
  return regressions;
}

function identityOf(item: StaleItem): string {
  return item.kind === "ask-model" ? item.finding.question : item.fingerprint;
}

function keyOf({ reference }: BrokenBlock): string {
  return reference.replace(/#L\d.*/, "");
}

/** A finding's diff starts at the wiki's commit, so it is narrowed to the lines that changed since the base. */
async function causeOf(
  { cause }: Reason,
  excerpts: readonly CodeExcerpt[],
  past: Past | undefined,
): Promise<Regression["cause"]> {
  async function within(path: string, lines: LineRange | undefined): Promise<Regression["cause"]> {
    const last = (await past?.head.read(path))?.trimEnd().split("\n").length;
    if (!lines || !last) return { path, lines: undefined };
    return { path, lines: visible({ start: Math.min(lines.start, last), end: Math.min(lines.end, last) }) };
  }
  for (const { path, lines, change } of excerpts) {
    const oldPath = past?.changes.find((each) => each.path === path)?.oldPath ?? path;
    const recent = (await past?.revision(oldPath))?.hunks.map(({ after }) => visible(after)) ?? [];
    const changed = change?.hunks.map(({ after }) => visible(after)) ?? [];
    const suspects = changed.length > 0 || !lines ? changed : [lines];
    const found = recent.find((range) => suspects.some((suspect) => intersects(suspect, range)));
    if (found) return within(path, found);
  }
  const path = excerpts[0]?.path ?? cause?.path;
  return path === undefined ? undefined : within(path, excerpts[0]?.lines);
}

function visible({ start, end }: LineRange): LineRange {
  return start <= end ? { start, end } : { start: Math.max(1, end), end: Math.max(1, end) };
}
