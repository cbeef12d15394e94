import type { Codebase } from "../../../code/codebase.ts";
import { fileNameOf } from "../../../code/paths.ts";
import { moduleDiagram } from "../../diagram/modules.ts";
import type { ComputedBlock } from "../../document/draft.ts";
import { inertCode, inertText } from "../../safety/text.ts";
import { link, listOf } from "../../write/structural/phrases.ts";
import type { Layout, PageSpec } from "./layout.ts";

const MAX_LISTED = 40;

export async function computedBlocks(spec: PageSpec, layout: Layout, codebase: Codebase): Promise<ComputedBlock[]> {
  if (spec.isFront) {
    // The overview ends in a list, with which one that followed it directly would merge.
    const pages = layout.pages.some(({ purpose }) => purpose)
      ? block("pages", "overview", `The other pages, in reading order:\n\n${pageList(layout)}`)
      : block("pages", "key-modules", pageList(layout));
    return [...block("diagram", "architecture", await moduleDiagram(codebase)), ...pages];
  }
  const diagram = spec.paths.length > 0 ? await moduleDiagram(codebase, { focus: spec.covers }) : undefined;
  const lastSection = spec.sections.at(-1)?.id ?? "";
  return [
    ...block("diagram", "purpose", diagram),
    ...block("navigation", lastSection, await navigation(spec, layout, codebase)),
  ];
}

function block(id: string, sectionId: string, markdown: string | undefined): ComputedBlock[] {
  return markdown ? [{ id, sectionId, markdown }] : [];
}

function pageLink({ title, path }: PageSpec): string {
  return link(inertText(title), path);
}

function pageList({ pages, uncovered, keptPages }: Layout): string {
  const asCode = (path: string): string => inertCode(path);
  const named = (paths: string[]): string => listOf(paths.map(asCode), MAX_LISTED);
  const items = pages.map((page) =>
    [pageLink(page), page.purpose ? inertText(page.purpose) : named(page.paths)].filter(Boolean).join(": "),
  );
  const kept = keptPages.map((path) => link(inertText(fileNameOf(path)), path));
  if (kept.length > 0) items.push(`Written by people: ${listOf(kept, MAX_LISTED)}`);
  if (uncovered.length > 0) items.push(`No page of their own: ${named(uncovered)}`);
  return items.map((item) => `- ${item}`).join("\n");
}

async function navigation(spec: PageSpec, { front, pages }: Layout, codebase: Codebase): Promise<string> {
  // A topic links to the others in its own text, so it needs only the next.
  const onward = spec.purpose
    ? pages.slice(pages.indexOf(spec) + 1).slice(0, 1)
    : await importedPages(spec, pages, codebase);
  return [`↑ ${pageLink(front)}`, ...onward.map((page) => `→ ${pageLink(page)}`)].join(" · ");
}

/** Only what the page's own code imports, so that a change elsewhere never touches this page. */
async function importedPages(spec: PageSpec, pages: readonly PageSpec[], codebase: Codebase): Promise<PageSpec[]> {
  const imported = [...(await codebase.imports())].flatMap(([path, targets]) => (spec.covers(path) ? targets : []));
  const targets = [...new Set(imported)];
  return pages.filter((page) => page !== spec && page.paths.length > 0 && targets.some(page.covers));
}
