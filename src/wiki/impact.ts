import type { LineRange } from "../code/codebase.ts";
import { WikiError } from "../errors.ts";
import { type Block, linksOf, readBlocks } from "./document/blocks.ts";
import { comparePlans, type Regression } from "./plan/compare.ts";
import { planUpdate, type UpdatePlan } from "./plan/index.ts";
import { itemsOf, type PagePlan } from "./plan/page-plan.ts";
import { distinctReasons, type Finding } from "./plan/stale/finding.ts";
import { readableText } from "./plan/words.ts";
import type { Run, WikiAtCommit } from "./run.ts";
import type { Resolution } from "./write/edit/resolve.ts";
import { askAndRemember, recallEdits } from "./write/known-edits.ts";
import { PageEditor } from "./write/page-editor.ts";
import { PageWriter } from "./write/page-writer.ts";

/** One block that a change breaks or makes false. Every string is plain, untrusted text. */
export interface Impact {
  /** `broken` is certain; `false` is the model's verdict. */
  kind: "broken" | "false";
  page: string;
  section: string;
  /** The block's first line in the page, at the head. */
  line: number;
  /** The sentences that no longer hold. */
  quote: string;
  reasons: string[];
  /** What would take their place; empty when they would go. Undefined when that is not known. */
  proposed: string | undefined;
  /** False for people's text, which the bot never changes. */
  isMendedByBot: boolean;
  /** Where the change does it, at the head. */
  causes: { path: string; lines: LineRange | undefined }[];
}

export interface Assessment {
  impacts: Impact[];
  /** Why the model left some doubts unjudged, such as a spend limit. Those are not in `impacts`. */
  modelError: WikiError | undefined;
}

/** The words that would replace each false block. Undefined where the model gave no usable answer; a true block is absent. */
type Rewordings = Map<Block, string | undefined>;

/**
 * What the commits from `base` to `head` do to the wiki. Give both the same settings and cache. Without a model, only
 * broken references are found, and the cache is not written. Nothing is said of what the wiki merely lacks.
 */
export async function assessChange(
  base: WikiAtCommit,
  head: WikiAtCommit,
  { model, signal }: Pick<Run, "model" | "signal">,
): Promise<Assessment> {
  const assessment: Assessment = { impacts: [], modelError: undefined };
  if (![base, head].every(({ existing, config }) => existing.has(config.path))) return assessment;
  const [before, after] = [await planUpdate(base), await planUpdate(head)];
  const regressions = await comparePlans(before, after);

  async function reword(plan: PagePlan, { layout }: UpdatePlan, blocks: readonly Block[]): Promise<Rewordings> {
    if (!model) return new Map();
    const run: Run = { ...plan.page.wiki, task: { kind: "update" }, model, signal, progress: () => {} };
    const editor = new PageEditor(plan.page, run, new PageWriter(run, layout));
    const findings = doubtsIn(plan).filter(({ block }) => block && blocks.includes(block));
    const { known, rest } = await recallEdits(editor, findings, plan.traces, { isPreview: true });
    let fresh: Resolution = { edits: [], stillTrue: [], unresolved: rest };
    try {
      if (!assessment.modelError) fresh = await askAndRemember(editor, rest, plan.traces, { isPreview: true });
    } catch (error) {
      if (!(error instanceof WikiError) || signal.aborted) throw error;
      assessment.modelError = error;
    }
    const rewordings: Rewordings = new Map();
    for (const { block } of [...known.unresolved, ...fresh.unresolved]) if (block) rewordings.set(block, undefined);
    for (const { edit, isExtension } of [...known.edits, ...fresh.edits]) {
      if (edit.kind === "replace" && !isExtension) rewordings.set(edit.target, readableText(edit.fresh));
    }
    return rewordings;
  }

  for (const plan of after.pages) {
    signal.throwIfAborted();
    const { path } = plan.page.spec;
    const own = regressions.filter(({ page, isCertain, finding }) => page === path && (isCertain || finding));
    const blocks = [...new Set(own.flatMap(({ block }) => block ?? []))];
    const rewordings = await reword(plan, after, blocks);

    // The wiki may have been behind at the base already, and what was false there is not this change's doing.
    const earlier = before.pages.find(({ page }) => page.spec.path === path);
    const twinOf = ({ hash }: Block) => earlier?.page.document.blocks.find((block) => block.hash === hash);
    const reworded = blocks.filter((block) => rewordings.get(block) !== undefined);
    const twins = reworded.flatMap((block) => twinOf(block) ?? []);
    const wasReworded: Rewordings = earlier ? await reword(earlier, before, twins) : new Map();

    const changed = (await plan.page.history(base.codebase.commit))?.changes ?? [];
    const isChanged = (file: string) => changed.some(({ path, oldPath }) => file === path || file === oldPath);
    for (const block of plan.page.document.blocks.filter((each) => blocks.includes(each))) {
      const twin = twinOf(block);
      // Without an answer for the base, any of its sentences may have been false there.
      const atBase = twin && wasReworded.has(twin) ? (wasReworded.get(twin) ?? "") : undefined;
      const about = own.filter((regression) => regression.block === block);
      const impact = impactOn(block, about, plan, { now: rewordings.get(block), atBase });
      if (impact) assessment.impacts.push({ ...impact, causes: impact.causes.filter(({ path }) => isChanged(path)) });
    }
  }
  return assessment;
}

function doubtsIn({ items }: PagePlan): Finding[] {
  return itemsOf("ask-model", items).flatMap(({ finding }) => (finding.isRereading ? [] : [finding]));
}

/** `right` holds the block as the model would have it, now and at the base, where it would change it. */
function impactOn(
  block: Block,
  regressions: readonly Regression[],
  plan: PagePlan,
  right: { now: string | undefined; atBase: string | undefined },
): Impact | undefined {
  const { page } = plan;
  const said = sentencesOf(readableText([block]));
  const broken = regressions.filter(({ isCertain }) => isCertain);
  const mended = right.now ?? withFixedLinks(block, plan);
  const lostIn = (words: string | undefined) => (words === undefined ? [] : without(said, sentencesOf(words)));
  const falsified = right.now === undefined ? [] : without(lostIn(right.now), lostIn(right.atBase));
  if (broken.length === 0 && falsified.length === 0) return undefined;

  const labels = broken.flatMap(({ broken: { reference = "" } = {} }) => {
    const links = linksOf(block, page.location).filter(({ path, lines }) =>
      lines ? reference.startsWith(`${path}#L${lines.start}`) : reference.replace(/\/?(#.*)?$/, "") === path,
    );
    return links.length > 0 ? links.map(({ text }) => text) : [reference];
  });
  const named = said.filter((sentence) => falsified.includes(sentence) || labels.some((at) => sentence.includes(at)));
  const quoted = named.length > 0 ? named : said;
  const causes = regressions.flatMap(({ cause }) => cause ?? []);
  const offset = page.document.prefix.length + (block.origin?.offset ?? 0);
  return {
    kind: broken.length > 0 ? "broken" : "false",
    page: page.spec.path,
    section: regressions[0]?.section ?? "",
    line: page.original.slice(0, offset).split("\n").length,
    quote: joinSentences(quoted, block),
    reasons: distinctReasons((right.now === undefined ? broken : regressions).map(({ reason }) => reason)).map(
      ({ text }) => text,
    ),
    proposed:
      mended === undefined ? undefined : joinSentences(without(sentencesOf(mended), without(said, quoted)), block),
    isMendedByBot: block.entry !== undefined,
    causes: [...new Map(causes.map((cause) => [JSON.stringify(cause), cause])).values()],
  };
}

/** Known without a model only when following the renamed files is all that the block needs. */
function withFixedLinks(block: Block, plan: PagePlan): string | undefined {
  const fix = itemsOf("fix-links", plan.items).find((item) => item.fix.block === block)?.fix;
  if (!fix || doubtsIn(plan).some((finding) => finding.block === block)) return undefined;
  const head = plan.page.document.blocks.find(({ kind, group }) => kind === "head" && group === block.group);
  return readableText(readBlocks(block.kind === "row" && head ? `${head.text}\n${fix.text}` : fix.text).slice(-1));
}

/** The segmenter also ends a sentence at each line's end, so a fence is taken a line at a time. */
function sentencesOf(words: string): string[] {
  const segments = new Intl.Segmenter("en", { granularity: "sentence" }).segment(words);
  // It would miss the end before a sentence that opens with a name in lower case.
  return [...segments].flatMap(({ segment }) => segment.trim().split(/(?<=[^\s.]{3}\.) +/)).filter(Boolean);
}

function joinSentences(sentences: readonly string[], { node }: Block): string {
  return sentences.join(node.type === "code" ? "\n" : " ");
}

function without(all: readonly string[], others: readonly string[]): string[] {
  return all.filter((each) => !others.includes(each));
}
