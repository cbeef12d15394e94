import type { Root } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import type { LineRange } from "../../code/codebase.ts";
import { ownTurn } from "../../code/pace.ts";
import { WikiError } from "../../errors.ts";
import type { Draft, Evidence } from "../document/draft.ts";
import { anchorsOf, headingsOf, type PageHeading, writeMarkdown } from "../document/markdown.ts";
import type { Run } from "../run.ts";
import { isTooDense } from "../safety/density.ts";
import { readUntrusted } from "../safety/untrusted.ts";
import { unlinkDeadAnchors } from "./anchors.ts";
import { type Context, createContext } from "./context.ts";
import { enforceChecks } from "./enforce.ts";
import { asBody, readShape, type Shape } from "./shape.ts";
import { unwrap, unwrapText } from "./wrapping.ts";

export interface Scope {
  run: Run;
  /** The page that the text is for. */
  path: string;
  /** The lines the model was shown. Without it, any may be cited. */
  shown?: ReadonlyMap<string, LineRange[]>;
  /** Sibling pages that may be linked though not yet committed. */
  wikiPaths?: readonly string[];
  /** The anchors of the rest of the page. */
  anchors?: readonly string[];
}

export interface VerifiedDraft {
  draft: Draft;
  evidence: Evidence;
}

/** Twice the longest answer we ask for. */
const MAX_ANSWER_LENGTH = 120_000;

/** Turns a whole answer into a draft that is safe to publish and in which every reference holds. */
export async function verifyDraft(
  answer: string,
  page: { title: string; sections: { id: string; title: string }[] },
  scope: Scope,
): Promise<VerifiedDraft> {
  const { config, model } = scope.run;
  await ownTurn();
  const { tree, removed } = await readUntrusted(unwrap(bounded(answer)));
  const shape = readShape(tree, { ...page, allTitles: config.sections, isEnglish: isEnglish(scope) });
  const written = withContent(shape).length;
  const fewest = model ? Math.min(2, page.sections.length) : 1;
  if (written < fewest) throw unusable(`it has ${written} of the ${page.sections.length} sections asked for`);

  const trees = [shape.summary, ...shape.sections.map(({ body }) => body)];
  const evidence = await enforceChecks(trees, scope.run, contextOf(scope, pageHeadings(shape)));
  const sections = withContent(shape);
  if (sections.length < Math.max(fewest, written / 2)) {
    throw unusable(`only ${sections.length} of its ${written} sections survived the check against the code`);
  }
  const { anchors } = contextOf(scope, pageHeadings({ ...shape, sections }));
  for (const each of trees) unlinkDeadAnchors(each, anchors);

  const draft = {
    title: shape.title,
    summary: writeMarkdown(shape.summary) || firstSentence(sections[0]?.body),
    sections: sections.map(({ id, title, body }) => ({ id, title, blocks: body.children.map(writeMarkdown) })),
  };
  return { draft, evidence: { ...evidence, removed: [...removed, ...evidence.removed] } };
}

/** The same for edits and answers. The texts keep their order; one of which nothing is left comes back empty. */
export async function verifyTexts(
  markdowns: readonly string[],
  scope: Scope,
): Promise<{ texts: string[]; evidence: Evidence }> {
  const read = await Promise.all(markdowns.map((markdown) => readUntrusted(unwrapText(bounded(markdown)))));
  const trees = read.map(({ tree }) => asBody(tree.children));
  const evidence = await enforceChecks(trees, scope.run, contextOf(scope, trees.flatMap(headingsOf)));
  const { anchors } = contextOf(scope, trees.flatMap(headingsOf));
  for (const tree of trees) unlinkDeadAnchors(tree, anchors);
  const removed = [...read.flatMap((each) => each.removed), ...evidence.removed];
  return { texts: trees.map(writeMarkdown), evidence: { ...evidence, removed } };
}

function contextOf(scope: Scope, headings: readonly PageHeading[]): Context {
  const { run, anchors = [], ...page } = scope;
  return createContext({
    ...page,
    codebase: run.codebase,
    webUrl: run.webUrl,
    isEnglish: isEnglish(scope),
    anchors: [...anchors, ...anchorsOf(headings)],
  });
}

function isEnglish({ run }: Scope): boolean {
  return /\benglish\b|^en(-|$)/i.test(run.config.language);
}

function pageHeadings({ title, sections }: Shape): PageHeading[] {
  const inSections = sections.flatMap((section) => [{ depth: 2, text: section.title }, ...headingsOf(section.body)]);
  return [{ depth: 1, text: title }, ...inSections];
}

function withContent({ sections }: Shape): Shape["sections"] {
  return sections.filter(({ body }) => body.children.some(({ type }) => type !== "heading"));
}

function firstSentence(body: Root | undefined): string {
  const text = plainText(body?.children.find(({ type }) => type === "paragraph"));
  const [value = ""] = text.split(/(?<=[.!?]) |(?<=。)/);
  return writeMarkdown({ type: "paragraph", children: [{ type: "text", value }] });
}

function bounded(answer: string): string {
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
