import type { Nodes, Root, RootContent } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { ownTurn } from "../../code/pace.ts";
import type { RepositoryConfig } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import type { Draft, Evidence } from "../document/draft.ts";
import { decodeUrl } from "../document/link-target.ts";
import { anchorsOf, headingsOf, type PageHeading, writeMarkdown } from "../document/markdown.ts";
import type { Run } from "../run.ts";
import { replaceLinks } from "../safety/sanitize.ts";
import { isTooDense, readUntrusted } from "../safety/untrusted.ts";
import { createContext, type VerifyContext } from "./context.ts";
import { asBody, type ExpectedPage, type PageParts, splitPage, unwrapPage, unwrapText } from "./page-parts.ts";
import { repair } from "./repair.ts";
import { review, tally, type UnitReview } from "./review.ts";
import { commandLines } from "./shell.ts";
import { replaceUnits, unitText } from "./units.ts";

interface VerifyOptions extends Pick<VerifyContext, "path" | "shown" | "wikiPaths"> {
  run: Run;
  /** The anchors of the rest of the page. */
  anchors?: readonly string[];
}

export interface VerifiedDraft {
  draft: Draft;
  evidence: Evidence;
}

/** Twice the longest answer we ask for. */
const MAX_ANSWER_LENGTH = 120_000;

/**
 * Turns the model's answer for a whole page into a draft that is safe to publish: sanitises it, splits it into
 * sections, and checks every reference against the code. Throws if too little of it is left.
 */
export async function verifyDraft(answer: string, page: ExpectedPage, options: VerifyOptions): Promise<VerifiedDraft> {
  const { config, model } = options.run;
  await ownTurn();
  const { parts, removed } = await readPage(answer, page, config);
  const written = withContent(parts).length;
  const fewest = model ? Math.min(2, page.sections.length) : 1;
  if (written < fewest) throw unusable(`it has ${written} of the ${page.sections.length} sections asked for`);

  const trees = [parts.summary, ...parts.sections.map(({ body }) => body)];
  const evidence = await checkAndRepair(trees, pageHeadings(parts), options, parts.summary);
  const sections = withContent(parts);
  if (sections.length < Math.max(fewest, written / 2)) {
    throw unusable(`only ${sections.length} of its ${written} sections survived the check against the code`);
  }
  unlinkDeadAnchors(trees, pageAnchors(options, pageHeadings({ ...parts, sections })));

  const draft = {
    title: parts.title,
    summary: writeMarkdown(parts.summary) || firstSentence(sections[0]?.body),
    sections: sections.map(({ id, title, body }) => ({ id, title, blocks: body.children.map(writeMarkdown) })),
  };
  return { draft, evidence: { ...evidence, removed: [...removed, ...evidence.removed] } };
}

/** The titles of the wanted sections that an answer lacks, or leaves empty. */
export async function missingSections(answer: string, page: ExpectedPage, config: RepositoryConfig): Promise<string[]> {
  const written = withContent((await readPage(answer, page, config)).parts);
  return page.sections.filter(({ id }) => !written.some((section) => section.id === id)).map(({ title }) => title);
}

async function readPage(
  answer: string,
  page: ExpectedPage,
  config: RepositoryConfig,
): Promise<{ parts: PageParts; removed: Evidence["removed"] }> {
  const { tree, removed } = await readUntrusted(unwrapPage(requireBounded(answer)));
  return { parts: splitPage(tree, page, isEnglish(config)), removed };
}

/** As `verifyDraft`, for edits and `/wiki ask` answers. The texts keep their order; one with nothing left comes back empty. */
export async function verifyTexts(
  markdowns: readonly string[],
  options: VerifyOptions,
): Promise<{ texts: string[]; evidence: Evidence }> {
  const read = await Promise.all(markdowns.map((markdown) => readUntrusted(unwrapText(requireBounded(markdown)))));
  const trees = read.map(({ tree }) => asBody(tree.children));
  const evidence = await checkAndRepair(trees, trees.flatMap(headingsOf), options);
  unlinkDeadAnchors(trees, pageAnchors(options, trees.flatMap(headingsOf)));
  const removed = [...read.flatMap((each) => each.removed), ...evidence.removed];
  return { texts: trees.map(writeMarkdown), evidence: { ...evidence, removed } };
}

/**
 * Changes the trees in place: checks each reference and corrects the links that need no model (`review`), asks the
 * model once to rewrite what still fails (`repair`), and removes the rest.
 */
async function checkAndRepair(
  trees: readonly Root[],
  headings: PageHeading[],
  options: VerifyOptions,
  summary?: Root,
): Promise<Evidence> {
  const { run, ...page } = options;
  const { codebase, webUrl, config } = run;
  const anchors = pageAnchors(options, headings);
  const context = createContext({ ...page, codebase, webUrl, anchors, isEnglish: isEnglish(config) });
  const reviews = await review(trees, context);
  run.signal.throwIfAborted();
  // The summary is asked for without links.
  const failing = reviews.filter(
    ({ unit, problems, missingCitation }) => problems.length > 0 || (missingCitation && unit !== summary?.children[0]),
  );
  const repairs = await repair(failing, run, context);

  const evidence = tally(reviews);
  const replacements = new Map<Nodes, RootContent[]>();
  for (const failed of failing) {
    const repaired = repairs.get(failed);
    // An empty repair means that the model dropped the unit. A missing citation alone does not remove it.
    if (repaired?.length) {
      replacements.set(failed.unit, repaired);
      evidence.corrected += brokenCount(failed);
    } else if (repaired || failed.problems.length > 0) {
      const { kept, text } = removeFailing(failed);
      replacements.set(failed.unit, kept);
      const reason = failed.problems.join("; ") || `${failed.missingCitation}; the model withdrew it`;
      evidence.removed.push({ text, reason });
    }
  }
  for (const tree of trees) replaceUnits(tree, replacements);
  return evidence;
}

function brokenCount({ results, problems }: UnitReview): number {
  const count = results.filter(({ reference, verdict }) => verdict.kind === "broken" && !reference.isInLink).length;
  return Math.max(count, Math.min(1, problems.length));
}

/** A fence of shell commands loses only its failing lines; any other unit goes whole. */
function removeFailing({ unit, results }: UnitReview): { kept: RootContent[]; text: string } {
  const broken = results.filter(({ verdict }) => verdict.kind === "broken").map(({ reference }) => reference);
  const badLines = broken.flatMap((reference) => (reference.kind === "command" ? [reference.line] : []));
  if (unit.type !== "code" || badLines.length === 0 || badLines.length < broken.length)
    return { kept: [], text: unitText(unit) };

  const lines = commandLines(unit.value);
  const isComment = (line: string): boolean => line.trimStart().startsWith("#");
  const isBad = (index: number): boolean => badLines.includes(lines[index] ?? "");
  const good = lines.filter((line, index) => !isBad(index) && !(isComment(line) && isBad(index + 1)));
  const hasCommand = good.some((line) => line.trim() !== "" && !isComment(line));
  return {
    kept: hasCommand ? [{ ...unit, value: good.join("\n").trim() }] : [],
    text: [...new Set(badLines)].join("\n"),
  };
}

/** A link that was valid may point to a heading that has since been removed. */
function unlinkDeadAnchors(trees: readonly Root[], anchors: readonly string[]): void {
  const isDead = (url: string): boolean => url.startsWith("#") && !anchors.includes(decodeUrl(url.slice(1)));
  for (const tree of trees) replaceLinks(tree, (link) => (isDead(link.url) ? link.children : [link]));
}

function pageAnchors({ anchors = [] }: VerifyOptions, headings: readonly PageHeading[]): string[] {
  return [...anchors, ...anchorsOf(headings)];
}

export function isEnglish({ language }: RepositoryConfig): boolean {
  return /\benglish\b|^en(-|$)/i.test(language);
}

function pageHeadings({ title, sections }: PageParts): PageHeading[] {
  const inSections = sections.flatMap((section) => [{ depth: 2, text: section.title }, ...headingsOf(section.body)]);
  return [{ depth: 1, text: title }, ...inSections];
}

function withContent({ sections }: PageParts): PageParts["sections"] {
  return sections.filter(({ body }) => body.children.some(({ type }) => type !== "heading"));
}

function firstSentence(body: Root | undefined): string {
  const text = plainText(body?.children.find(({ type }) => type === "paragraph"));
  const [value = ""] = text.split(/(?<=[.!?]) |(?<=。)/);
  return writeMarkdown({ type: "paragraph", children: [{ type: "text", value }] });
}

function requireBounded(answer: string): string {
  if (answer.length > MAX_ANSWER_LENGTH) throw unusable(`it is over ${MAX_ANSWER_LENGTH} characters long`);
  if (isTooDense(answer)) throw unusable("it holds a block with thousands of Markdown marks");
  return answer;
}

function unusable(reason: string): WikiError {
  return new WikiError("unusable-draft", {
    problem: `The draft was not published: ${reason}.`,
    advice:
      "Regenerate to ask again. If it keeps happening, check WIKI_MODEL, and notes and sections in .github/wiki.yml.",
  });
}
