import { slug } from "github-slugger";
import type { Heading, Paragraph, Root, RootContent } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { openingFence } from "../../text.ts";
import { withoutAsides } from "../safety/asides.ts";
import { referencesIn } from "./references.ts";

interface SectionName {
  id: string;
  title: string;
}

export interface ExpectedPage {
  title: string;
  sections: readonly SectionName[];
  /** The titles of all the page's sections, when only some are wanted. */
  allTitles?: readonly string[];
}

export interface PageParts {
  title: string;
  summary: Root;
  /** The wanted sections that the answer has, in the wanted order. */
  sections: (SectionName & { body: Root })[];
}

interface WrittenSection {
  heading: Heading;
  nodes: RootContent[];
}

const MAX_TITLE_LENGTH = 120;

const MARKDOWN_FENCE = /^(markdown|md|gfm|)$/i;
/** Words that the model addresses to us, and not to the wiki's reader. */
const CHATTER =
  /^(sure\b|certainly\b|okay\b|here(?:'s|’s| is) (the|your|a) (\w+ )?(wiki|page|draft|markdown)|i(?:'ve|’ve| have| hope|'ll| will) |let me know|would you like)/i;

/** Splits the model's answer into title, summary and sections, tolerating wrong heading levels and reworded titles. */
export function splitPage(tree: Root, expected: ExpectedPage, isEnglish: boolean): PageParts {
  const { heading, opening, written } = splitAtHeadings(withoutChatter(tree.children));
  const summary = opening.flatMap(paragraphOf).slice(0, 1);
  const titles = assignTitles(written, expected, isEnglish);

  const bodies = new Map<string, { title: string; nodes: RootContent[] }>();
  let current: RootContent[] | undefined;
  for (const [index, part] of written.entries()) {
    const title = titles[index];
    if (title === undefined) {
      current?.push(part.heading, ...part.nodes);
      continue;
    }
    // What follows the summary line belongs to the first section.
    current = [
      ...(current ? [] : opening.slice(opening.findIndex((node) => paragraphOf(node).length > 0) + 1)),
      ...part.nodes,
    ];
    bodies.set(title, { title: isEnglish ? title : titleOf(part.heading, title), nodes: current });
  }

  const sections = expected.sections.flatMap(({ id, title }) => {
    const found = bodies.get(title);
    return found ? [{ id, title: found.title, body: asBody(found.nodes) }] : [];
  });
  return { title: titleOf(heading, expected.title), summary: { type: "root", children: summary }, sections };
}

/** Only the page decides where its sections begin, so no heading in a body ranks above H3. */
export function asBody(children: RootContent[]): Root {
  const body: Root = { type: "root", children };
  visit(body, "heading", (heading) => {
    if (heading.depth < 3) heading.depth = 3;
  });
  return body;
}

function withoutChatter(nodes: readonly RootContent[]): RootContent[] {
  const firstHeading = nodes.findIndex((node) => node.type === "heading");
  const isAtEdge = (index: number): boolean => index < firstHeading || index === nodes.length - 1;
  return nodes.filter(
    (node, index) => !(isAtEdge(index) && node.type === "paragraph" && CHATTER.test(plainText(node))),
  );
}

function splitAtHeadings(nodes: RootContent[]): {
  heading?: Heading;
  opening: RootContent[];
  written: WrittenSection[];
} {
  const headings = nodes.filter((node) => node.type === "heading");
  const heading = headings[0]?.depth === 1 ? headings[0] : undefined;
  const depths = headings.filter((each) => each !== heading).map(({ depth }) => depth);
  const sectionDepth = depths.includes(2) ? 2 : Math.min(...new Set(depths));

  const opening: RootContent[] = [];
  const written: WrittenSection[] = [];
  for (const node of nodes.slice(heading ? nodes.indexOf(heading) + 1 : 0)) {
    if (node.type === "heading" && node.depth <= sectionDepth) written.push({ heading: node, nodes: [] });
    else (written.at(-1)?.nodes ?? opening).push(node);
  }
  return {
    heading,
    // Without an H1, the opening text may be a preamble rather than a summary, so it is dropped.
    opening: heading ? opening.filter((node) => !isContents(node)) : [],
    written: written.filter((part) => part.nodes.length === 0 || !part.nodes.every(isContents)),
  };
}

/** The model's own table of contents is dropped, because code writes that. */
function isContents(node: RootContent): boolean {
  const references = node.type === "list" ? referencesIn(node) : [];
  return references.length > 1 && references.every(({ kind }) => kind === "anchor");
}

/** The configured title for each written section: matched by name, or by position if translated or reworded. */
function assignTitles(
  written: readonly WrittenSection[],
  { sections, allTitles }: ExpectedPage,
  isEnglish: boolean,
): (string | undefined)[] {
  const wanted = sections.map(({ title }) => title);
  const titles = allTitles && written.length > wanted.length ? allTitles : wanted;
  const key = (text: string): string => slug(text.replace(/^\d+[.)] /, "")).replace(/[-_]/g, "") || text;

  const unused = new Set(titles);
  const byName = written.map(({ heading }) => {
    const title = [...unused].find((each) => key(each) === key(plainText(heading)));
    if (title) unused.delete(title);
    return title;
  });
  if (isEnglish && written.length !== titles.length) return byName;

  let next = 0;
  return byName.map((named) => {
    const title = named ?? titles.slice(next, next + 1).find((each) => unused.delete(each));
    if (title) next = titles.indexOf(title) + 1;
    return title;
  });
}

function paragraphOf(node: RootContent): Paragraph[] {
  if (node.type === "blockquote") return node.children.flatMap(paragraphOf);
  return node.type === "paragraph" ? [node] : [];
}

/** Titles are not verified, so one that is empty, too long or has a web address is replaced by `fallback`. */
function titleOf(heading: Heading | undefined, fallback: string): string {
  const text = plainText(heading).trim();
  return text === "" || text.length > MAX_TITLE_LENGTH || /:\/\/|www\./i.test(text) ? fallback : text;
}

/** Takes off a fence around a whole answer, with whatever the model said before and after it. */
export function unwrapPage(given: string): string {
  const answer = withoutAsides(given);
  const lines = answer.split(/\r?\n/);
  const opening = lines.findIndex((line) => openingFence(line) || /^#{1,2} /.test(line));
  const language = openingFence(lines[opening] ?? "")?.info;
  if (language === undefined || !MARKDOWN_FENCE.test(language)) return answer;

  const inside = lines.slice(opening + 1);
  const isPage = /^\s*#{1,2} /.test(inside.join("\n")) && inside.some((line) => line.startsWith("## "));
  if (!isPage) return answer;
  // The page's own fences come in pairs, so an odd one out closes the wrapper.
  const fences = inside.flatMap((line, index) => (openingFence(line) ? [index] : []));
  return inside.slice(0, fences.length % 2 === 1 ? fences.at(-1) : undefined).join("\n");
}

/** The same for a piece of a page, which is only unwrapped when the fence is all there is to it. */
export function unwrapText(text: string): string {
  return /^(`{3,})(?:markdown|md)\r?\n(.*)\n\1$/s.exec(withoutAsides(text).trim())?.[2] ?? text;
}
