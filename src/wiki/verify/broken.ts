import type { Codebase } from "../../code/codebase.ts";
import { readEvidence } from "../diagram/evidence.ts";
import type { PageLocation } from "../document/draft.ts";
import { readPermalink, readPublishedTarget } from "../document/link-target.ts";
import { parseMarkdown, spanOf } from "../document/markdown.ts";
import { checkLines } from "./checks/citation.ts";
import { type CheckedReference, checkReferences } from "./checks/index.ts";
import { anchorsIn, checkLink } from "./checks/link.ts";
import { broken, createContext, type ReferenceVerdict, VALID, type VerifyContext } from "./context.ts";
import { findUnbacked } from "./diagram.ts";
import { type Reference, type ReferenceOf, referencesIn } from "./references.ts";
import { definitionsOf, openSourceFile } from "./source-file.ts";

interface BrokenMatch {
  reference: string;
  reason: string;
  /** Where it is in the page. */
  offset: number;
}

/**
 * The references in an existing page that are wrong at `codebase`. Outside URLs are not checked, since people may link
 * where they like. `wikiPaths` are the wiki's other pages, committed or not.
 */
export async function findBroken(
  published: string,
  location: PageLocation,
  codebase: Codebase,
  options: { wikiPaths?: readonly string[] } = {},
): Promise<BrokenMatch[]> {
  // The page's language is unknown, so the checks that guess at invented English words are switched off.
  const context = createContext({ ...location, ...options, codebase, anchors: anchorsIn(published), isEnglish: false });
  const tree = parseMarkdown(published);
  const references = referencesIn(tree, (url) => readPublishedTarget(url, location));
  const isPinned = (reference: Reference): reference is ReferenceOf<"link"> =>
    reference.kind === "link" && (reference.target.commit ?? codebase.commit) !== codebase.commit;

  const current = references.filter((reference) => reference.kind !== "url" && !isPinned(reference));
  const pinned = references.filter(isPinned).map(async (reference) => {
    return { reference, verdict: await checkPermalink(reference, context) };
  });
  const results = await Promise.all([checkReferences(current, context), Promise.all(pinned)]);
  const matches = toMatches(results.flat());
  for (const node of tree.children) {
    // A diagram without evidence is a person's, or a computed one.
    if (node.type !== "code" || node.lang !== "mermaid" || readEvidence(node.value).length === 0) continue;
    for (const unbacked of await findUnbacked(node.value, codebase))
      matches.push({ ...unbacked, offset: spanOf(node).start });
  }
  return matches;
}

/** A permalink's lines are checked at its own commit. Its file and symbol must still exist now, on any lines. */
async function checkPermalink(
  { node, target, label }: ReferenceOf<"link">,
  context: VerifyContext,
): Promise<ReferenceVerdict> {
  const { path, lines, commit = "" } = target;
  const then = await context.codebase.at(commit);
  const repository = "url" in node ? readPermalink(node.url)?.webUrl : context.webUrl;
  const isAnotherRepository = !then && repository !== context.webUrl && !context.paths.has(path);
  // Without lines, it is a person's deliberate link to the past.
  if (isAnotherRepository || !lines) return VALID;
  if (then && !then.files.has(path)) return broken(`${path} is not in commit ${commit.slice(0, 7)}`);

  const file = then && (await openSourceFile(path, then));
  const wasDefined = file && label ? (await definitionsOf(file, label.names)).length > 0 : false;
  const now = await checkLink({ path }, label && { ...label, isCertain: label.isCertain || wasDefined }, context);
  if (now.kind !== "valid" || !file) return now;
  return checkLines(path, lines, label, { ...context, codebase: then });
}

/** When a link and the name in its text are both broken, only the link is reported. */
function toMatches(results: readonly CheckedReference[]): BrokenMatch[] {
  const brokenLinks = results.flatMap(({ reference, verdict }) =>
    reference.kind === "link" && verdict.kind !== "valid" ? [reference.node] : [],
  );
  const covered = new Set(brokenLinks.flatMap((node) => [node, ...("children" in node ? node.children : [])]));
  const matches = results.flatMap(({ reference: { text, node, offset, isInLink }, verdict }) =>
    verdict.kind === "valid" || (isInLink && covered.has(node))
      ? []
      : [{ reference: text, reason: verdict.reason, offset }],
  );
  return matches.sort((left, right) => left.offset - right.offset);
}
