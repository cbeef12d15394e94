import { LRUCache } from "lru-cache";
import { toString as plainText } from "mdast-util-to-string";
import { botSections, type Document, findSection, readDocument } from "./document.ts";
import { ROLES, TOP } from "./state.ts";
import type { Topic } from "./topic.ts";

/** A run calls several of these functions on the same text. None changes the document, so they share one parse. */
const recent = new LRUCache<string, Document>({ max: 4, ttl: 10_000, memoMethod: readDocument });
const read = (pageText: string): Document => recent.memo(pageText);

/** The summary line as plain text: the bot's, or else the first paragraph that a person put in its place. */
export function summaryOf(pageText: string): string {
  const { blocks } = read(pageText);
  const paragraphs = blocks.filter(
    ({ node, marker, entry }) => node.type === "paragraph" && !marker && entry?.role !== ROLES.notice,
  );
  const summary = paragraphs.find((block) => block.entry?.role === ROLES.summary) ?? paragraphs[0];
  return summary ? plainText(summary.node, { includeHtml: false }).replace(/\s+/g, " ") : "";
}

export function isBotPage(pageText: string): boolean {
  return botSections(read(pageText)).length > 0;
}

/** The deep pages that a front page has had. One that is listed but absent was deleted by a person. */
export function recordedChildren(pageText: string): string[] {
  return findSection(read(pageText), TOP)?.state.page?.children ?? [];
}

export function recordedPath(pageText: string): string | undefined {
  return findSection(read(pageText), TOP)?.state.page?.path;
}

/** A deep wiki's plan, and the commit at which its paths were last written down. */
export function recordedPlan(pageText: string): { topics: Topic[]; commit: string | undefined } {
  const document = read(pageText);
  const topics = document.blocks.flatMap(({ marker }) => (marker?.kind === "topic" ? [marker.topic] : []));
  // A merge can leave two markers for one page.
  return {
    topics: [...new Map(topics.map((topic) => [topic.slug, topic])).values()],
    commit: findSection(document, TOP)?.state.commit,
  };
}
