import type { Codebase } from "../../code/codebase.ts";
import type { PageLocation } from "../document/draft.ts";
import { readPermalink, readPublishedTarget } from "../document/link-target.ts";
import { parseMarkdown } from "../document/markdown.ts";
import { anchorsIn } from "./anchors.ts";
import { type CheckedReference, checkReferences } from "./check.ts";
import { checkLines } from "./checks/citation.ts";
import { checkLink } from "./checks/link.ts";
import { broken, type Context, createContext, SOUND, type Verdict } from "./context.ts";
import { type Reference, type ReferenceOf, referencesIn } from "./references.ts";
import { definitionsOf, openSourceFile } from "./source-file.ts";

export interface BrokenMatch {
  reference: string;
  reason: string;
  /** Where in the page it stands. */
  offset: number;
}

/**
 * The references of an existing page that no longer hold at `codebase`. Outside URLs are left alone, since people may
 * link where they like. `wikiPaths` are the wiki's other pages, committed or not.
 */
export async function findBroken(
  published: string,
  location: PageLocation,
  codebase: Codebase,
  options: { wikiPaths?: readonly string[] } = {},
): Promise<BrokenMatch[]> {
  // A page does not say what language it is in, so no word of it is presumed to be made up.
  const context = createContext({ ...location, ...options, codebase, anchors: anchorsIn(published), isEnglish: false });
  const references = referencesIn(parseMarkdown(published), (url) => readPublishedTarget(url, location));
  const isPinned = (reference: Reference): reference is ReferenceOf<"link"> =>
    reference.kind === "link" && (reference.target.commit ?? codebase.commit) !== codebase.commit;

  const current = references.filter((reference) => reference.kind !== "url" && !isPinned(reference));
  const pinned = references.filter(isPinned).map(async (reference) => {
    return { reference, verdict: await checkPermalink(reference, context) };
  });
  const findings = await Promise.all([checkReferences(current, context), Promise.all(pinned)]);
  return report(findings.flat());
}

/** A permalink's lines count at its own commit. What it names must still exist, on whichever lines. */
async function checkPermalink({ node, target, label }: ReferenceOf<"link">, context: Context): Promise<Verdict> {
  const { path, lines, commit = "" } = target;
  const then = await context.codebase.at(commit);
  const repository = "url" in node ? readPermalink(node.url)?.webUrl : undefined;
  const isAnotherRepository = !then && repository !== context.webUrl && !context.paths.has(path);
  // Without lines, it is a person's deliberate link to the past.
  if (isAnotherRepository || !lines) return SOUND;
  if (then && !then.files.has(path)) return broken(`${path} is not in commit ${commit.slice(0, 7)}`);

  const file = then && (await openSourceFile(path, then));
  const wasDefined = file && label ? (await definitionsOf(file, label.names)).length > 0 : false;
  const now = await checkLink({ path }, label && { ...label, isCertain: label.isCertain || wasDefined }, context);
  if (now.kind !== "sound" || !file) return now;
  return checkLines(path, lines, label, { ...context, codebase: then });
}

/** A link whose text repeats its fault is reported once. */
function report(findings: readonly CheckedReference[]): BrokenMatch[] {
  const faults = findings.flatMap(({ reference, verdict }) =>
    verdict.kind === "sound" ? [] : [{ reference, verdict }],
  );
  const brokenLinks = faults
    .filter(({ reference }) => reference.kind === "link")
    .map(({ reference }) => reference.node);
  const covered = new Set(brokenLinks.flatMap((node) => [node, ...("children" in node ? node.children : [])]));
  return faults
    .filter(({ reference }) => !(reference.isInLink && covered.has(reference.node)))
    .map(({ reference, verdict }) => ({ reference: reference.text, reason: verdict.reason, offset: reference.offset }))
    .sort((left, right) => left.offset - right.offset);
}
