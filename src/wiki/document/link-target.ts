import { posix } from "node:path";
import type { LineRange } from "../../code/codebase.ts";
import { joinPath } from "../../code/paths.ts";
import type { PageLocation } from "./draft.ts";
import { isSitePage } from "./site.ts";

/** A place in the repository. */
export interface LinkTarget {
  /** From the repository root, without a final slash; empty for the root itself. */
  path: string;
  lines?: LineRange;
  /** A heading in a Markdown file. */
  anchor?: string;
  /** Set on a permalink: the commit at which `lines` are counted. */
  commit?: string;
}

const LINES = /^L(\d{1,9})(?:C\d+)?(?:[-–]L?(\d{1,9})(?:C\d+)?)?$/i;
const PERMALINK = /^(https?:\/\/[^/]+\/[^/]+\/[^/]+)\/(?:blob|tree)\/([0-9a-f]{40}|[0-9a-f]{64})\/(.*)$/;
/** GitHub reads `HEAD` as the default branch, so such a link follows the code as a relative one does. */
const HEAD = "HEAD";
const HEAD_LINK = /^(https?:\/\/[^/]+\/[^/]+\/[^/]+)\/(?:blob|tree)\/HEAD(?:\/(.*))?$/;
/** GitHub renders these, and shows their line numbers only with `?plain=1`. */
const RENDERED =
  /\.(md|mdx|markdown|mdown|mkdn?|rst|adoc|asciidoc|org|textile|rdoc|pod|creole|(media)?wiki|[ct]sv|svg|ipynb)$/i;

export function isOutside(url: string): boolean {
  return /^([a-z][a-z\d+.-]*:|\/\/)/i.test(url);
}

/** Whether a link's path has climbed above the repository's root, where git cannot be asked about it. */
export function isAboveRoot(path: string): boolean {
  return path === ".." || path.startsWith("../");
}

export function decodeUrl(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    // A bare percent sign, as in `100%.md`, stands for itself.
    return text;
  }
}

/** Reads a relative link from `folder`. A draft's links start at the root. */
export function readTarget(url: string, folder = ""): LinkTarget | undefined {
  if (url === "" || url.startsWith("#") || isOutside(url)) return undefined;
  const [, encodedPath = "", fragment = ""] = /^([^?#]*)[^#]*#?(.*)$/s.exec(url) ?? [];
  const given = decodeUrl(encodedPath);
  return { path: joinPath(given.startsWith("/") ? "" : folder, given), ...readFragment(decodeUrl(fragment)) };
}

function readFragment(fragment: string): Pick<LinkTarget, "lines" | "anchor"> {
  const [, start, end = start] = LINES.exec(fragment) ?? [];
  if (start) return { lines: { start: Number(start), end: Number(end) } };
  return fragment ? { anchor: fragment } : {};
}

export function readPermalink(url: string): { webUrl: string; target: LinkTarget } | undefined {
  const [, webUrl, commit, rest] = PERMALINK.exec(url) ?? [];
  const target = webUrl && readTarget(`/${rest}`);
  return target ? { webUrl, target: { ...target, commit } } : undefined;
}

/**
 * A permalink with lines counts as a citation whichever repository it names, because a wiki outlives renames and
 * transfers, and is read in forks and in clones that have no remote.
 */
export function readPublishedTarget(url: string, location: PageLocation): LinkTarget | undefined {
  const [, webUrl, rest = ""] = HEAD_LINK.exec(url) ?? [];
  if (webUrl) return [location.webUrl, location.writtenFor].includes(webUrl) ? readTarget(`/${rest}`) : undefined;
  const permalink = readPermalink(url);
  if (!permalink) return readTarget(url, posix.dirname(location.path));
  return permalink.target.lines || permalink.webUrl === location.webUrl ? permalink.target : undefined;
}

export function draftUrl(target: LinkTarget): string {
  return `${encodePath(target.path) || "."}${fragmentOf(target)}`;
}

export function publishedUrl(target: LinkTarget, location: PageLocation): string {
  if (target.lines && location.webUrl) return absoluteUrl(target, location.webUrl, location.commit);
  if (leavesSite(target, location)) {
    // With no address, a link from the root still works in a repository's browser, and most generators let it be.
    return location.webUrl
      ? absoluteUrl(target, location.webUrl, HEAD)
      : `/${encodePath(target.path)}${viewOf(target)}`;
  }
  const relative = posix.relative(posix.dirname(`/${location.path}`), `/${target.path}`);
  return `${encodePath(relative) || "."}${viewOf(target)}`;
}

/** Whether a relative link to `target` would be dead in the site that the page lies in. */
export function leavesSite(target: LinkTarget, { path, site }: PageLocation): boolean {
  return site !== undefined && (target.lines !== undefined || !isSitePage(target.path, path, site));
}

export function absoluteUrl(target: LinkTarget, webUrl: string, commit: string): string {
  if (target.path === "") return `${webUrl}/tree/${commit}`;
  return `${webUrl}/blob/${target.commit ?? commit}/${encodePath(target.path)}${viewOf(target)}`;
}

function viewOf(target: LinkTarget): string {
  return `${target.lines && RENDERED.test(target.path) ? "?plain=1" : ""}${fragmentOf(target)}`;
}

function fragmentOf({ lines, anchor }: LinkTarget): string {
  if (lines) return lines.start === lines.end ? `#L${lines.start}` : `#L${lines.start}-L${lines.end}`;
  return anchor ? `#${encodePath(anchor)}` : "";
}

function encodePath(path: string): string {
  const encodeMark = (mark: string): string => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`;
  // A lone surrogate cannot be encoded.
  const wellFormed = path.replace(/\p{Cs}/gu, "\uFFFD");
  return encodeURIComponent(wellFormed)
    .replaceAll("%2F", "/")
    .replace(/[()!'*]/g, encodeMark);
}
