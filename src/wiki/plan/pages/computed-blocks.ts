import type { Codebase } from "../../../code/codebase.ts";
import { fileNameOf } from "../../../code/paths.ts";
import { moduleDiagram } from "../../diagram/modules.ts";
import type { ComputedBlock } from "../../document/draft.ts";
import { inertCode, inertText } from "../../safety/text.ts";
import { link, listOf } from "../../write/structural/phrases.ts";
import type { Layout, PageSpec } from "./layout.ts";

export async function computedBlocks(spec: PageSpec, layout: Layout, codebase: Codebase): Promise<ComputedBlock[]> {
  if (spec.isFront) {
    return [
      ...block("diagram", "architecture", await moduleDiagram(codebase)),
      ...block("pages", layout.pages.some(({ purpose }) => purpose) ? "overview" : "key-modules", pageList(layout)),
    ];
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
  const named = (paths: string[]): string =>
    listOf(
      paths.map((path) => inertCode(path)),
      40,
    );
  const items = pages.map((page) =>
    [pageLink(page), page.purpose ? inertText(page.purpose) : named(page.paths)].filter(Boolean).join(": "),
  );
  const kept = keptPages.map((path) => link(inertText(fileNameOf(path)), path));
  if (kept.length > 0) items.push(`Written by people: ${listOf(kept, 40)}`);
  if (uncovered.length > 0) items.push(`No page of their own: ${named(uncovered)}`);
  return items.map((item) => `- ${item}`).join("\n");
}

/** Lists only what the page's own code imports, so that a change elsewhere never touches this page. */
async function navigation(spec: PageSpec, { front, pages }: Layout, codebase: Codebase): Promise<string> {
  const imported = [...(await codebase.imports())].flatMap(([path, targets]) => (spec.covers(path) ? targets : []));
  const targets = [...new Set(imported)];
  const used = pages.filter((page) => page !== spec && page.paths.length > 0 && targets.some(page.covers));
  return [`↑ ${pageLink(front)}`, ...used.map((page) => `→ ${pageLink(page)}`)].join(" · ");
}
