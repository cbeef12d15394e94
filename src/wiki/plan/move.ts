import { ownTurn } from "../../code/pace.ts";
import { DEFAULT_CONFIG } from "../../config/repository.ts";
import { WikiError } from "../../errors.ts";
import {
  addsPeoplesWords,
  botSections,
  type Document,
  findSection,
  readDocument,
  renderDocument,
} from "../document/document.ts";
import { locatePage } from "../document/location.ts";
import { rebaseDocument } from "../document/rebase.ts";
import { findSite, frontMatterFor, hasPersonsFrontMatter, type Site } from "../document/site.ts";
import { ROLES, TOP } from "../document/state.ts";
import { isBotPage, recordedPath } from "../document/summary.ts";
import type { WikiAtCommit } from "../run.ts";
import { LinkOrigins, type MovingPage } from "./move-links.ts";

/** What it takes for the wiki to be at `path`, with links that work from there. It needs no model. */
export interface Move {
  /** The wiki afterwards. The rest of a plan is made from this. */
  existing: ReadonlyMap<string, string>;
  /** Empty when the wiki is in place. `from` is `page` where only links change. */
  steps: { page: string; from: string; reason: string }[];
  /** Former pages that stay, because they hold words of people's that the bot's page at the new path lacks. */
  leftBehind: string[];
}

/** Whether the bot has written a front page, at `path` or where `path` used to point. */
export function hasBotWiki({ existing, config }: Pick<WikiAtCommit, "existing" | "config">): boolean {
  return [...existing].some(([path, text]) => (config.strays?.get(path) ?? path) === config.path && isBotPage(text));
}

/** What the front page's marker records of its path. */
export function pathToRecord(path: string): string | undefined {
  return path === DEFAULT_CONFIG.path ? undefined : path;
}

export async function planMove(wiki: WikiAtCommit): Promise<Move> {
  const { config, codebase, webUrl } = wiki;
  const existing = new Map(wiki.existing);
  const move: Move = { existing, steps: [], leftBehind: [] };
  if (!config.strays && (!hasBotWiki(wiki) || recordedPath(existing.get(config.path) ?? "") === config.path))
    return move;
  const pages: MovingPage[] = [];
  for (const [from, text] of wiki.existing) {
    await ownTurn();
    pages.push({ from, to: config.strays?.get(from) ?? from, document: readDocument(text) });
  }
  const origins = new LinkOrigins(wiki, pages);
  const site = await findSite(codebase, config.path);
  const strays = pages.filter(({ from, to }) => from !== to);

  for (const page of pages) {
    await ownTurn();
    const { from, to, document } = page;
    origins.reclaim(page);
    const { origin, resolve } = await origins.read(page);
    const location = locatePage({ path: to, webUrl, commit: codebase.commit, site }, document);
    // In a site the bot's links are absolute, so they do not show that the page was taken out of it.
    const hasLeftSite = !site && origins.recordedFront !== config.path && hasHeadLinks(document);
    const hasMoved = from !== to || origin !== from || hasLeftSite;
    if (hasMoved || origins.hasFormerPlace) rebaseDocument(document, { location, resolve, hasMoved });
    if (hasMoved) fitFrontMatter(document, site);
    if (from === to && renderDocument(document) === wiki.existing.get(from)) continue;

    const state = findSection(document, TOP)?.state.page;
    if (state && to === config.path) state.path = pathToRecord(to);
    if (from !== to) continue;
    existing.set(to, renderDocument(document));
    move.steps.push({ page: to, from, reason: `The links in ${to} were written before the wiki moved` });
  }

  for (const { from } of strays) existing.delete(from);
  for (const { from, to, document } of strays) {
    const text = joinPages(existing.get(to), document, { from, to });
    if (text === undefined) move.leftBehind.push(from);
    else {
      existing.set(to, text);
      move.steps.push({ page: to, from, reason: `The wiki's path changed, so ${from} moves to ${to}` });
    }
  }
  return move;
}

/** All of the files once `move` is made, with those that it leaves behind. */
export function filesAfter({ existing, leftBehind }: Move, before: ReadonlyMap<string, string>): Map<string, string> {
  return new Map([...existing, ...[...before].filter(([path]) => leftBehind.includes(path))]);
}

function hasHeadLinks({ blocks }: Document): boolean {
  return blocks.some(({ entry, text }) => entry && text.includes("/blob/HEAD/"));
}

function fitFrontMatter(document: Document, site: Site | undefined): void {
  const [first] = document.blocks;
  if (hasPersonsFrontMatter(document.prefix) || !first?.origin || botSections(document).length === 0) return;
  const fitted = frontMatterFor(findSection(document, TOP)?.title ?? "", site).replaceAll("\n", document.lineEnd);
  if (fitted === "" && !document.prefix.includes("\n")) return;
  document.prefix = (document.prefix.startsWith("\uFEFF") ? "\uFEFF" : "") + fitted;
  first.origin.gap = "";
}

/** A person's file at the new path keeps its text, and the page follows it. Undefined if words would be lost. */
function joinPages(
  there: string | undefined,
  page: Document,
  { from, to }: Pick<MovingPage, "from" | "to">,
): string | undefined {
  if (!there?.trim()) return renderDocument(page);
  const host = readDocument(there);
  if (isBotPage(there) || botSections(page).length === 0) return addsPeoplesWords(page, host) ? undefined : there;
  if (hasPersonsFrontMatter(page.prefix) && page.prefix !== host.prefix && host.prefix.includes("\n")) {
    throw new WikiError("wiki-state", {
      problem: `${from} cannot move to ${to}, because both have front matter.`,
      advice: "Remove it from one of them, or set another path in .github/wiki.yml.",
    });
  }
  const prefix = host.prefix.includes("\n") || !page.prefix.includes("\n") ? host.prefix : page.prefix;
  const blocks = page.blocks.filter(({ entry }) => entry?.role !== ROLES.title);
  const body = renderDocument({ ...page, prefix: "", blocks }).replace(/^[\r\n]+/, "");
  const opening = there.slice(host.prefix.length).trimEnd();
  return prefix + opening + `\n\n${body}`.replace(/\r?\n/g, host.lineEnd);
}
