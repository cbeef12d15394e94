import type { Nodes, Root } from "mdast";
import { SKIP, visit } from "unist-util-visit";
import { normalizeDiagram } from "../diagram/normalize.ts";
import type { Evidence } from "../document/draft.ts";
import { draftUrl, readPermalink, readTarget } from "../document/link-target.ts";
import { replaceLinks } from "../safety/sanitize.ts";
import { type CheckedReference, checkReferences } from "./check.ts";
import type { Context } from "./context.ts";
import { type Reference, referencesIn } from "./references.ts";
import { doubtAbout } from "./uncited.ts";
import { type Unit, unitsOf } from "./units.ts";

/** A unit after its references were checked, and those that could be were corrected. */
export interface Review {
  unit: Unit;
  findings: CheckedReference[];
  /** Why it cannot be published as it stands. */
  problems: string[];
  /** Why it should have cited something. */
  doubt: string | undefined;
}

export async function review(trees: readonly Root[], context: Context): Promise<Review[]> {
  for (const tree of trees) localizeLinks(tree, context);
  const units = trees.flatMap(unitsOf).map((unit) => {
    const diagramProblems = rewriteDiagram(unit);
    return { unit, diagramProblems, references: referencesIn(unit.node) };
  });
  const findings = await checkReferences(
    units.flatMap(({ references }) => references),
    context,
  );
  const doubts = await Promise.all(units.map(({ unit, references }) => doubtAbout(unit, references, context)));

  return units.map(({ unit, diagramProblems, references }, index) => {
    const own = findings.splice(0, references.length);
    correct(unit.node, own, context);
    const reasons = own.flatMap(({ verdict }) => (verdict.kind === "broken" ? [verdict.reason] : []));
    return { unit, findings: own, problems: [...diagramProblems, ...new Set(reasons)], doubt: doubts[index] };
  });
}

export function tally(reviews: readonly Review[]): Evidence {
  const findings = reviews.flatMap((each) => each.findings).filter(({ reference }) => !reference.isInLink);
  const published = reviews.filter(({ problems }) => problems.length === 0).flatMap((each) => each.findings);
  return {
    checked: findings.length,
    corrected: published.filter(({ verdict }) => verdict.kind === "misplaced").length,
    removed: [],
  };
}

/** A link to this repository by its web address is checked like any other. No other may pass for a citation. */
function localizeLinks(tree: Root, { webUrl, wikiPaths, path }: Context): void {
  visit(tree, "link", (link) => {
    const inRepository = webUrl && link.url.startsWith(`${webUrl}/`) ? link.url.slice(webUrl.length) : "";
    const target = readTarget(/^\/(?:blob|tree)\/[^/]+(\/.+)/.exec(inRepository)?.[1] ?? link.url);
    // Another page's headings may be being written right now.
    const isSibling = target && target.path !== path && wikiPaths?.includes(target.path);
    if (target) link.url = draftUrl(isSibling ? { ...target, anchor: undefined } : target);
    else if (readPermalink(link.url)) link.url = link.url.replace(/#.*/, "");
  });
}

function rewriteDiagram({ node }: Unit): string[] {
  if (node.type !== "code" || node.lang !== "mermaid") return [];
  const diagram = normalizeDiagram(node.value);
  if ("problem" in diagram) return [diagram.problem];
  node.value = diagram.lines.join("\n");
  return [];
}

function correct(unit: Nodes, findings: readonly CheckedReference[], context: Context): void {
  const urls = new Map<Nodes, string | undefined>();
  const mentions = new Map<Nodes, string>();
  for (const { reference, verdict } of findings) {
    if (verdict.kind === "misplaced") urls.set(reference.node, verdict.url);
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
function mentionedPath(reference: Reference, { paths }: Context): string | undefined {
  if (reference.kind !== "path" || reference.isInLink || reference.stance) return undefined;
  const path = reference.path.replace(/\/$/, "");
  const isUnambiguous = reference.path.includes("/") || paths.endingWith(path).length === 1;
  return paths.has(path) && isUnambiguous ? path : undefined;
}
