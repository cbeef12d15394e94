import type { Codebase, Definition, LineRange } from "../../../code/codebase.ts";
import { intersects } from "../../../code/line-ranges.ts";
import type { RepositoryLink } from "../../document/links.ts";
import { findAgain, follow } from "./follow.ts";
import { type Past, type Revision, sourceText } from "./history.ts";

/** What has become of the place that a link points to. */
export interface Trace {
  link: RepositoryLink;
  /** The commit from which it was followed. */
  since: string;
  /** `lost`: that commit is gone, so there is nothing to compare with. */
  fate: "same" | "changed" | "deleted" | "lost";
  path: string;
  lines: LineRange | undefined;
  revision?: Revision;
  /** Set when the lines went to another file by themselves, not with their file. */
  isSplitOff?: boolean;
  /** The link only says where to start, and claims nothing about the code there. */
  isPointer?: boolean;
}

/** Less code than this can turn up in another file by chance. */
const MIN_MOVED_TOKENS = 8;
const MAX_FILES_SEARCHED = 60;

export async function traceLink(link: RepositoryLink, past: Past): Promise<Trace> {
  const path = past.pathNow(link.path);
  const start = { link, since: past.base.commit, path: path ?? link.path };
  if (!link.lines) return { ...start, fate: path === undefined ? "deleted" : "same", lines: undefined };
  const revision = await past.revision(link.path);
  if (path !== undefined && !revision) return { ...start, fate: "same", lines: link.lines };

  const followed = revision && follow(link.lines, revision.before, revision.after, revision.hunks);
  if (followed && !followed.isChanged) return { ...start, fate: "same", lines: followed.lines, revision };
  const moved = await findInOtherFiles(link.path, link.lines, past);
  if (moved) return { ...start, fate: "same", ...moved, isSplitOff: true };
  const lines = path === undefined ? undefined : await linesOfSubject(link, path, followed?.lines, past.head);
  return { ...start, fate: lines ? "changed" : "deleted", lines, revision };
}

/** Without the old commit, the link's own words are the best guide to where its lines are. */
export async function traceLostLink(link: RepositoryLink, since: string, head: Codebase): Promise<Trace> {
  const lines = link.lines && (await linesOfSubject(link, link.path, link.lines, head));
  return { link, since, fate: "lost", path: link.path, lines };
}

/** Whether the link shows code that is no longer the head's. */
export function isOutdated({ link, fate }: Trace): boolean {
  return link.lines !== undefined && fate !== "same";
}

/** As `isOutdated`, but a permalink's comments and version numbers count too. Its layout does not. */
export function showsOldText(trace: Trace): boolean {
  const { link, lines, revision } = trace;
  if (isOutdated(trace) || !link.commit || !link.lines || !lines || !revision) return isOutdated(trace);
  return revision.before.textIn(link.lines) !== revision.after.textIn(lines);
}

/** The symbol that a link's text names, without its qualifiers: `parse` for `Url.parse()`. */
export function symbolOf(text: string): string | undefined {
  return /^(?:[\w$]+(?:\.|::|#|->))*([\w$]+[?!]?)(?:\(\))?$/.exec(text)?.[1];
}

/** A finding's subject: the link's symbol or words, or its path when the file is gone. */
export function subjectOf({ link, fate, revision }: Trace): string {
  return fate === "deleted" && !revision ? link.path : (symbolOf(link.text) ?? link.text);
}

async function definitionsOf(name: string | undefined, path: string, codebase: Codebase): Promise<Definition[]> {
  const outline = name === undefined ? undefined : await codebase.outline(path);
  return outline?.definitions.filter((definition) => definition.name === name) ?? [];
}

/** A diff can lose track of code that both moved and changed; its definition says where it went. */
async function linesOfSubject(
  link: RepositoryLink,
  path: string,
  guess: LineRange | undefined,
  head: Codebase,
): Promise<LineRange | undefined> {
  const name = symbolOf(link.text);
  const namesakes = await definitionsOf(name, path, head);
  const definition = namesakes.find(({ lines }) => guess && intersects(lines, guess)) ?? namesakes[0];
  if (!definition || !guess) return definition?.lines ?? guess;
  const lines = (await head.read(path))?.split("\n").slice(guess.start - 1, guess.end) ?? [];
  return lines.some((line) => line.includes(definition.name)) ? guess : definition.lines;
}

export async function findInOtherFiles(
  oldPath: string,
  range: LineRange,
  past: Past,
): Promise<{ path: string; lines: LineRange } | undefined> {
  const before = (await past.revision(oldPath))?.before ?? (await sourceText(past.base, oldPath));
  const cited = before?.tokensIn(range) ?? [];
  if (!before || cited.length < MIN_MOVED_TOKENS) return undefined;
  const role = past.base.files.get(oldPath)?.role;
  const words = cited.map(({ text }) => text).filter((text) => /^\w{4,}$/.test(text));
  const others = past.changes.filter(
    (change) => change.oldPath !== oldPath && past.head.files.get(change.path)?.role === role,
  );
  // Code is most often split out into a new file.
  others.sort((a, b) => Number(b.kind === "added") - Number(a.kind === "added"));
  for (const change of others.slice(0, MAX_FILES_SEARCHED)) {
    const text = (await past.head.read(change.path)) ?? "";
    if (!words.every((word) => text.includes(word))) continue;
    const [after, earlier] = [await sourceText(past.head, change.path), await sourceText(past.base, change.oldPath)];
    const [lines] = after ? findAgain(range, before, after) : [];
    const wasThereBefore = earlier !== undefined && findAgain(range, before, earlier).length > 0;
    if (lines && !wasThereBefore) return { path: change.path, lines };
  }
  return undefined;
}
