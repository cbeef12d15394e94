import { posix } from "node:path";
import type { Block } from "../../document/blocks.ts";
import type { PageLocation } from "../../document/draft.ts";
import { fitToSite, type RepositoryLink, retarget, toDraft } from "../../document/links.ts";
import { fingerprint, type Reason } from "./finding.ts";
import type { Trace } from "./trace.ts";

/** A block with the same words, and links that follow the code. It needs no model. */
export interface LinkFix {
  block: Block;
  text: string;
  reasons: Reason[];
  fingerprint: string;
}

/** A permalink never rots, so it moves only when its code has left the file. A relative citation moves with its lines. */
export function hasMoved(trace: Trace): boolean {
  return trace.path !== trace.link.path || isRenumbered(trace);
}

/**
 * A block written before the page's site existed can break the site's build. A link from the root, as is written where
 * the repository's address is unknown, does not count: a clone that knows it must give the same verdict.
 */
export function breaksSite({ text }: Block, location: PageLocation): boolean {
  return fitToSite(text, { ...location, webUrl: undefined }) !== text;
}

/** Give it all of the block's traces: its relative citations share one commit, which a fix moves to the head. */
export function fixLinks(block: Block, traces: readonly Trace[], location: PageLocation): LinkFix {
  const moved = traces.filter(hasMoved);
  const text = fitToSite(moveLinks(block, moved, location), location);
  const reasons: Reason[] = moved.map((trace) => ({
    text: explain(trace),
    cause: { since: trace.since, path: trace.path },
  }));
  if (breaksSite(block, location))
    reasons.push({ text: `Links or braces here did not work in the ${location.site?.generator} site` });
  return { block, text, reasons, fingerprint: fingerprint("mend", block, ...moved.map((trace) => trace.path)) };
}

/** The block as the model should see it: a draft whose line numbers count at the head. */
export function currentDraft(block: Block, traces: readonly Trace[], location: PageLocation): string {
  return toDraft(moveLinks(block, traces, location), location);
}

/** The block with its citations at the head. One whose lines are gone links the whole file instead. */
export function repoint(block: Block, traces: readonly Trace[], location: PageLocation): string {
  // A clone with no remote must still move a permalink, or the block would stay in doubt.
  const webUrl = location.webUrl ?? /\((https?:[^\s()]+?)\/blob\/[0-9a-f]{40}/.exec(block.text)?.[1];
  return retarget(block.text, { ...location, webUrl }, (link) => {
    const trace = traceOf(link, traces);
    if (!trace) return undefined;
    const { path, lines } = trace;
    return { path, lines, commit: link.commit && location.commit, text: renamedLabel(link, path) };
  });
}

function traceOf(link: RepositoryLink, traces: readonly Trace[]): Trace | undefined {
  return traces.find((candidate) => JSON.stringify(candidate.link) === JSON.stringify(link));
}

function isRenumbered({ link, lines }: Trace): boolean {
  if (link.commit !== undefined || !link.lines || !lines) return false;
  return lines.start !== link.lines.start || lines.end !== link.lines.end;
}

function moveLinks(block: Block, traces: readonly Trace[], location: PageLocation): string {
  return retarget(block.text, location, (link) => {
    const trace = traceOf(link, traces);
    if (!trace) return undefined;
    const commit = link.commit && location.commit;
    return { path: trace.path, lines: trace.lines ?? link.lines, commit, text: renamedLabel(link, trace.path) };
  });
}

/** A label that is the old path, or the end of it, becomes as much of the new one. */
function renamedLabel({ text, path: oldPath }: RepositoryLink, path: string): string {
  const label = text.replace(/\/$/, "");
  const slash = text.slice(label.length);
  if (label === oldPath) return path + slash;
  const isTail = oldPath.endsWith(`/${label}`) && (slash !== "" || label.includes("/") || posix.extname(label) !== "");
  return isTail ? path.split("/").slice(-label.split("/").length).join("/") + slash : text;
}

function explain({ link, path, isSplitOff }: Trace): string {
  if (path === link.path) return `Cited lines moved in ${path}`;
  return isSplitOff ? `Cited code moved from ${link.path} to ${path}` : `${link.path} was renamed to ${path}`;
}
