import { folderOf, joinPath } from "../../../code/paths.ts";
import { draftUrl, type LinkTarget } from "../../document/link-target.ts";
import { anchorsIn } from "../anchors.ts";
import { broken, type Context, SOUND, type Verdict } from "../context.ts";
import type { Label } from "../references.ts";
import { checkAnchor } from "./address.ts";
import { checkLines, checkMention } from "./citation.ts";
import { isMadeLater } from "./path.ts";

export async function checkLink(target: LinkTarget, label: Label | undefined, context: Context): Promise<Verdict> {
  if (isWikiPage(target.path, context)) return checkWikiLink(target, context);
  if (context.paths.has(target.path)) return checkExisting(target, label, context);

  const reason = `${target.path} is not in the repository`;
  const path = meantPath(target.path, context);
  if (path === undefined) {
    const isOutput = !target.lines && (await isMadeLater(target.path, context));
    return isOutput ? { kind: "misplaced", reason, url: undefined } : broken(reason);
  }
  const verdict = await checkLink({ ...target, path }, label, context);
  if (verdict.kind === "broken") return broken(reason);
  return { kind: "misplaced", reason, url: verdict.kind === "sound" ? draftUrl({ ...target, path }) : verdict.url };
}

function isWikiPage(path: string, context: Context): boolean {
  return path === context.path || (context.wikiPaths?.includes(path) ?? false);
}

function checkWikiLink({ path, lines, anchor }: LinkTarget, context: Context): Verdict {
  if (lines) return broken("the wiki cannot be its own evidence");
  return path === context.path && anchor ? checkAnchor(anchor, context.anchors) : SOUND;
}

/** A link written from the page's folder, from part of the way down, or in the wrong case can mean only one thing. */
function meantPath(path: string, context: Context): string | undefined {
  const fromPage = joinPath(folderOf(context.path), path);
  if (context.paths.has(fromPage) || isWikiPage(fromPage, context)) return fromPage;
  const [only, ...others] = context.paths.resembling(path);
  return others.length === 0 ? only : undefined;
}

async function checkExisting(target: LinkTarget, label: Label | undefined, context: Context): Promise<Verdict> {
  const { path, lines, anchor } = target;
  const whole = draftUrl({ path });
  if (!context.codebase.files.has(path)) {
    return lines ? { kind: "misplaced", reason: `${path} is a folder`, url: whole } : SOUND;
  }
  if (lines) return checkLines(path, lines, label, context);
  if (anchor && /\.(md|markdown)$/i.test(path)) {
    const text = await context.codebase.read(path);
    return text === undefined ? SOUND : checkAnchor(anchor, anchorsIn(text), whole);
  }
  const verdict = await checkMention(path, label, context);
  const isStrayAnchor = anchor !== undefined && !/\.(rst|adoc|mdx|rdoc|org)$/i.test(path);
  if (verdict.kind !== "sound" || !isStrayAnchor) return verdict;
  return { kind: "misplaced", reason: `${path} has no anchor #${anchor}`, url: whole };
}
