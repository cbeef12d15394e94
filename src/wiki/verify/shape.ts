import { slug } from "github-slugger";
import type { Heading, Paragraph, Root, RootContent } from "mdast";
import { toString as plainText } from "mdast-util-to-string";
import { visit } from "unist-util-visit";
import { referencesIn } from "./references.ts";
import { isChatter } from "./wrapping.ts";

interface SectionName {
  id: string;
  title: string;
}

export interface Expected {
  title: string;
  sections: readonly SectionName[];
  /** The titles of all the page's sections, when only some are wanted. */
  allTitles: readonly string[];
  isEnglish: boolean;
}

export interface Shape {
  title: string;
  summary: Root;
  /** The wanted sections that the answer has, in the wanted order. */
  sections: (SectionName & { body: Root })[];
}

interface Written {
  heading: Heading;
  nodes: RootContent[];
}

const MAX_TITLE_LENGTH = 120;

/** Cuts an answer into a page's parts, forgiving whatever can be put right without changing what it says. */
export function readShape(tree: Root, expected: Expected): Shape {
  const { heading, opening, written } = cut(withoutChatter(tree.children));
  const summary = opening.flatMap(paragraphOf).slice(0, 1);
  const titles = assignTitles(written, expected);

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
    bodies.set(title, { title: expected.isEnglish ? title : titleOf(part.heading, title), nodes: current });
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
  return nodes.filter((node, index) => !(isAtEdge(index) && node.type === "paragraph" && isChatter(plainText(node))));
}

function cut(nodes: readonly RootContent[]): {
  heading: Heading | undefined;
  opening: RootContent[];
  written: Written[];
} {
  const headings = nodes.filter((node) => node.type === "heading");
  const heading = headings[0]?.depth === 1 ? headings[0] : undefined;
  const depths = headings.filter((each) => each !== heading).map(({ depth }) => depth);
  const sectionDepth = depths.includes(2) ? 2 : Math.min(...new Set(depths));

  const opening: RootContent[] = [];
  const written: Written[] = [];
  for (const node of nodes.slice(heading ? nodes.indexOf(heading) + 1 : 0)) {
    if (node.type === "heading" && node.depth <= sectionDepth) written.push({ heading: node, nodes: [] });
    else (written.at(-1)?.nodes ?? opening).push(node);
  }
  return {
    heading,
    // Without an H1, what comes first cannot be told from a preamble.
    opening: heading ? opening.filter((node) => !isContents(node)) : [],
    written: written.filter((part) => part.nodes.length === 0 || !part.nodes.every(isContents)),
  };
}

/** A table of contents is ours to add. */
function isContents(node: RootContent): boolean {
  const references = node.type === "list" ? referencesIn(node) : [];
  return references.length > 1 && references.every(({ kind }) => kind === "anchor");
}

/** For each written section, the title it stands for: by name where it can, and by order when translated or reworded. */
function assignTitles(
  written: readonly Written[],
  { sections, allTitles, isEnglish }: Expected,
): (string | undefined)[] {
  const wanted = sections.map(({ title }) => title);
  const wroteAll = written.length > wanted.length && wanted.every((title) => allTitles.includes(title));
  const titles = wroteAll ? allTitles : wanted;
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

/** A title is not verified, so one that could lead anywhere gives way to ours. */
function titleOf(heading: Heading | undefined, fallback: string): string {
  const text = plainText(heading).trim();
  return text === "" || text.length > MAX_TITLE_LENGTH || /:\/\/|www\./i.test(text) ? fallback : text;
}
