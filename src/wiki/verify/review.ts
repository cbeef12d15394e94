import type { Code, Nodes, Root } from "mdast";
import { SKIP, visit } from "unist-util-visit";
import { mapEvidence } from "../diagram/evidence.ts";
import type { Evidence } from "../document/draft.ts";
import { draftUrl, readPermalink, readTarget } from "../document/link-target.ts";
import { replaceLinks } from "../safety/sanitize.ts";
import { type CheckedReference, checkReferences } from "./checks/index.ts";
import type { VerifyContext } from "./context.ts";
import { rewriteDiagram } from "./diagram.ts";
import { type Reference, referencesIn } from "./references.ts";
import { isStandardName } from "./standard-names.ts";
import { type Unit, unitsOf, unitText } from "./units.ts";

/** The result of checking one unit. Its fixable links have already been corrected. */
export interface UnitReview {
  unit: Unit;
  results: CheckedReference[];
  /** Why it cannot be published as it stands. */
  problems: string[];
  /** Set when it should cite code and does not. It is sent for repair, but may be published without one. */
  missingCitation: string | undefined;
}

export async function review(trees: readonly Root[], context: VerifyContext): Promise<UnitReview[]> {
  for (const tree of trees) localizeLinks(tree, context);
  const units = await Promise.all(
    trees.flatMap(unitsOf).map(async (unit) => {
      const diagramProblems = isDiagram(unit) ? await rewriteDiagram(unit, context.codebase) : [];
      return { unit, diagramProblems, references: referencesIn(unit) };
    }),
  );
  const allReferences = units.flatMap(({ references }) => references);
  const allResults = await checkReferences(allReferences, context);
  const reviews = units.map(async ({ unit, diagramProblems, references }) => {
    const results = allResults.splice(0, references.length);
    const missingCitation = await whyCitationNeeded(unit, references, context);
    if (isDiagram(unit)) correctEvidence(unit, results);
    else correctLinks(unit, results, context);
    const reasons = results.flatMap(({ verdict }) => (verdict.kind === "broken" ? [verdict.reason] : []));
    return { unit, results, problems: [...diagramProblems, ...new Set(reasons)], missingCitation };
  });
  return Promise.all(reviews);
}

export function tally(reviews: readonly UnitReview[]): Evidence {
  const results = reviews.flatMap((each) => each.results).filter(({ reference }) => !reference.isInLink);
  const published = reviews.filter(({ problems }) => problems.length === 0).flatMap((each) => each.results);
  const corrected = published.filter(({ verdict }) => verdict.kind === "fixable").length;
  return { checked: results.length, corrected, removed: [] };
}

/**
 * Turns web addresses of this repository's files into draft links, so that they are checked. Permalinks to other
 * repositories lose their line numbers, or they would later be read as citations.
 */
function localizeLinks(tree: Root, { webUrl, wikiPaths, path }: VerifyContext): void {
  visit(tree, "link", (link) => {
    const inRepository = webUrl && link.url.startsWith(`${webUrl}/`) ? link.url.slice(webUrl.length) : "";
    const target = readTarget(/^\/(?:blob|tree)\/[^/]+(\/.+)/.exec(inRepository)?.[1] ?? link.url);
    // Another wiki page may still be being written, so its anchors cannot be checked and are dropped.
    const isSibling = target && target.path !== path && wikiPaths?.includes(target.path);
    if (target) link.url = draftUrl(isSibling ? { ...target, anchor: undefined } : target);
    else if (readPermalink(link.url)) link.url = link.url.replace(/#.*/, "");
  });
}

function isDiagram(unit: Unit): unit is Code & { lang: "mermaid" } {
  return unit.type === "code" && unit.lang === "mermaid";
}

function correctEvidence(diagram: Code, results: readonly CheckedReference[]): void {
  const urls = new Map<string, string | undefined>();
  for (const { reference, verdict } of results) {
    if (reference.kind === "link" && verdict.kind === "fixable") urls.set(draftUrl(reference.target), verdict.url);
  }
  diagram.value = mapEvidence(diagram.value, (target) => readTarget(urls.get(draftUrl(target)) ?? "") ?? target);
}

function correctLinks(unit: Nodes, results: readonly CheckedReference[], context: VerifyContext): void {
  const urls = new Map<Nodes, string | undefined>();
  const mentions = new Map<Nodes, string>();
  for (const { reference, verdict } of results) {
    if (verdict.kind === "fixable") urls.set(reference.node, verdict.url);
    const path = unit.type === "heading" ? undefined : mentionedPath(reference, context);
    if (path) mentions.set(reference.node, draftUrl({ path }));
  }
  replaceLinks(unit, (link) => {
    const url = urls.has(link) ? urls.get(link) : link.url;
    return url === undefined ? link.children : [{ ...link, url }];
  });
  visit(unit, "inlineCode", (code, index, parent) => {
    const url = mentions.get(code);
    if (url && parent && index !== undefined) parent.children[index] = { type: "link", url, children: [code] };
    return SKIP;
  });
}

/** A backticked path becomes a link when it can mean only one thing: of several `package.json`, any may be meant. */
function mentionedPath(reference: Reference, { paths }: VerifyContext): string | undefined {
  if (reference.kind !== "path" || reference.isInLink || reference.exemption) return undefined;
  const path = reference.path.replace(/\/$/, "");
  const isUnambiguous = reference.path.includes("/") || paths.endingWith(path).length === 1;
  return paths.has(path) && isUnambiguous ? path : undefined;
}

/**
 * Why a paragraph needs a citation, if it has none. One that names no code or product passes, because there would be no
 * evidence to send with the repair.
 */
async function whyCitationNeeded(
  unit: Unit,
  references: readonly Reference[],
  context: VerifyContext,
): Promise<string | undefined> {
  const text = unitText(unit);
  const pointsToCode = references.some(({ kind }) => kind === "link" || kind === "path" || kind === "command");
  if (unit.type !== "paragraph" || pointsToCode || /[:：]$/.test(text)) return undefined;

  const unknown = context.isEnglish ? await unknownProperNouns(text, context) : [];
  if (unknown.length > 0) return `it cites no lines, and the repository never mentions ${unknown.join(" or ")}`;
  const namesCode = references.some((each) => each.kind === "identifier" && !each.names.every(isStandardName));
  return namesCode ? "it cites no lines" : undefined;
}

/** Invented claims tend to name a product: "sessions are kept in Redis". */
async function unknownProperNouns(text: string, { occurs, codebase }: VerifyContext): Promise<string[]> {
  const nouns = [...new Set(text.match(/(?<=[a-z,] )[A-Z][a-z]\w+/g))].filter((noun) => !isStandardName(noun));
  const isKnown = async (noun: string): Promise<boolean> =>
    (await occurs(noun, noun.toLowerCase())) || [...codebase.files.values()].some(({ language }) => language === noun);
  const known = await Promise.all(nouns.map(isKnown));
  return nouns.filter((_, index) => !known[index]);
}
