import { folderOf, joinPath } from "../../../code/paths.ts";
import { draftUrl, type LinkTarget } from "../../document/link-target.ts";
import { anchorsOf, headingsOf, parseMarkdown } from "../../document/markdown.ts";
import { broken, type ReferenceVerdict, VALID, type VerifyContext } from "../context.ts";
import type { LinkLabel } from "../references.ts";
import { checkAnchor } from "./address.ts";
import { checkLines, checkMention } from "./citation.ts";
import { isUncommittedByDesign } from "./path.ts";

export async function checkLink(
  target: LinkTarget,
  label: LinkLabel | undefined,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  if (isWikiPage(target.path, context)) return checkWikiLink(target, context);
  if (context.paths.has(target.path)) return checkExisting(target, label, context);

  const reason = `${target.path} is not in the repository`;
  const path = meantPath(target.path, context);
  if (path === undefined) {
    const isOutput = !target.lines && (await isUncommittedByDesign(target.path, context));
    return isOutput ? { kind: "fixable", reason, url: undefined } : broken(reason);
  }
  const verdict = await checkLink({ ...target, path }, label, context);
  if (verdict.kind === "broken") return broken(reason);
  return { kind: "fixable", reason, url: verdict.kind === "valid" ? draftUrl({ ...target, path }) : verdict.url };
}

function isWikiPage(path: string, context: VerifyContext): boolean {
  return path === context.path || (context.wikiPaths?.includes(path) ?? false);
}

function checkWikiLink({ path, lines, anchor }: LinkTarget, context: VerifyContext): ReferenceVerdict {
  if (lines) return broken("the wiki cannot be its own evidence");
  return path === context.path && anchor ? checkAnchor(anchor, context.anchors) : VALID;
}

/** The path that a wrong link must mean: it is relative to the page, lacks its first folders, or has the wrong case. */
function meantPath(path: string, context: VerifyContext): string | undefined {
  const fromPage = joinPath(folderOf(context.path), path);
  if (context.paths.has(fromPage) || isWikiPage(fromPage, context)) return fromPage;
  const [only, ...others] = context.paths.resembling(path);
  return others.length === 0 ? only : undefined;
}

async function checkExisting(
  target: LinkTarget,
  label: LinkLabel | undefined,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  const { path, lines, anchor } = target;
  const whole = draftUrl({ path });
  if (!context.codebase.files.has(path)) {
    return lines ? { kind: "fixable", reason: `${path} is a folder`, url: whole } : VALID;
  }
  if (lines) return checkLines(path, lines, label, context);
  if (anchor && /\.(md|markdown)$/i.test(path)) {
    const text = await context.codebase.read(path);
    return text === undefined ? VALID : checkAnchor(anchor, anchorsIn(text), whole);
  }
  const verdict = await checkMention(path, label, context);
  const isStrayAnchor = anchor !== undefined && !/\.(rst|adoc|mdx|rdoc|org)$/i.test(path);
  if (verdict.kind !== "valid" || !isStrayAnchor) return verdict;
  return { kind: "fixable", reason: `${path} has no anchor #${anchor}`, url: whole };
}

/** Where a link can land in a Markdown file: its headings, and the HTML anchors that people add. */
export function anchorsIn(markdown: string): string[] {
  const explicit = [...markdown.matchAll(/\s(?:id|name)=["']([^"'\n]{1,200})["']/g)].map(([, id = ""]) => id);
  return [...anchorsOf(headingsOf(parseMarkdown(markdown))), ...explicit];
}
