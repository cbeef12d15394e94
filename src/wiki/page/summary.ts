import { toString as plainText } from "mdast-util-to-string";
import { botSections, findSection, readDocument } from "./document.ts";
import { ROLES, TOP } from "./state.ts";

/** The summary line as plain text: the bot's, or else the first paragraph that a person put in its place. */
export function summaryOf(pageText: string): string {
  const { blocks } = readDocument(pageText);
  const paragraphs = blocks.filter(
    ({ node, marker, entry }) => node.type === "paragraph" && !marker && entry?.role !== ROLES.notice,
  );
  const summary = paragraphs.find((block) => block.entry?.role === ROLES.summary) ?? paragraphs[0];
  return summary ? plainText(summary.node).replace(/\s+/g, " ") : "";
}

export function isBotPage(pageText: string): boolean {
  return botSections(readDocument(pageText)).length > 0;
}

/** The deep pages that a front page has had. One that is listed but absent was deleted by a person. */
export function recordedChildren(pageText: string): string[] {
  return findSection(readDocument(pageText), TOP)?.state.page?.children ?? [];
}
