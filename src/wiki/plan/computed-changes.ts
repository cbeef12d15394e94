import { evidenceLinks } from "../diagram/evidence.ts";
import { type BotSection, botSections, findSection, sectionOf } from "../document/document.ts";
import type { ComputedBlock } from "../document/draft.ts";
import { createBlocks } from "../document/edit/create.ts";
import { rewriteRole } from "../document/edit/rewrite.ts";
import { contentsEdits } from "../document/edit/sections.ts";
import { isProse, ROLES, TOP } from "../document/state.ts";
import type { StaleItem } from "./page-plan.ts";
import { computedBlocks } from "./pages/computed-blocks.ts";
import { diagramReason } from "./stale/diagram.ts";
import { fingerprint } from "./stale/finding.ts";
import type { WikiPage } from "./wiki-page.ts";

const DIAGRAM = "diagram";

interface Circumstances {
  /** Modules that have appeared since the page was written. */
  newModules?: readonly string[];
  /** The ids of the sections that this run has written anew. */
  rewritten?: ReadonlySet<string>;
}

/** Changes to the blocks that code writes: the diagram, the list of pages and the links between them. */
export async function computedChanges(page: WikiPage, circumstances: Circumstances): Promise<StaleItem[]> {
  const computed = await computedBlocks(page.spec, page.layout, page.codebase);
  const { document } = page;
  const fixedRoles: (string | undefined)[] = [undefined, ...Object.values(ROLES)];
  const standing = document.blocks.flatMap(({ entry }) =>
    entry?.role && !fixedRoles.includes(entry.role) ? [entry.role] : [],
  );
  const changes: StaleItem[] = [];
  for (const id of new Set([...computed.map((block) => block.id), ...standing])) {
    const isUnwanted = id === DIAGRAM && !wantsComputedDiagram(page, standing.includes(id), circumstances);
    const wanted = isUnwanted ? undefined : computed.find((block) => block.id === id);
    const fresh = wanted ? createBlocks(wanted.markdown, page, id) : [];
    const edits = rewriteRole(document, id, fresh, wanted && homeOf(wanted, page));
    const section = edits[0] && sectionOf(document, edits[0].target);
    if (!section) continue;
    const text =
      id === DIAGRAM
        ? await whyRedraw(page, section, wanted?.markdown ?? "", circumstances)
        : "The links between the wiki's pages changed";
    if (text === undefined) continue;
    const print = fingerprint("derived", id, id === DIAGRAM ? text : wanted?.markdown);
    changes.push({ kind: "recompute", sectionId: section.state.id, edits, reasons: [{ text }], fingerprint: print });
  }
  return changes;
}

/** The model draws its own diagram. The computed one is for structural text, and for pages that have it already. */
function wantsComputedDiagram(
  { document, spec }: WikiPage,
  isStanding: boolean,
  { rewritten }: Circumstances,
): boolean {
  if (document.blocks.some(({ node, entry }) => isProse(entry) && evidenceLinks(node).length > 0)) return false;
  // A new front page also gets it when the model drew none.
  return (
    isStanding ||
    botSections(document).some(({ state }) => state.writer === "none") ||
    (spec.isFront && !!rewritten?.size)
  );
}

/** A block whose section a person deleted goes with it. */
function homeOf({ sectionId }: ComputedBlock, { spec, document }: WikiPage): BotSection | undefined {
  const home = spec.sections.find(({ id }) => id === sectionId) ?? spec.sections[0];
  return home && findSection(document, home.id);
}

async function whyRedraw(
  page: WikiPage,
  section: BotSection,
  after: string,
  { newModules = [], rewritten }: Circumstances,
): Promise<string | undefined> {
  // In a section that is written anew, even a slight change costs the reviewer nothing more.
  if (rewritten?.has(section.state.id)) return "The module diagram was redrawn";
  const before = section.blocks.find(({ entry }) => entry?.role === DIAGRAM)?.text ?? "";
  return diagramReason({ before, after }, page.codebase, await page.history(section.state.commit), newModules);
}

/** Makes the table of contents follow the headings. With `mayAdd`, a long page that has none gets one. */
export function contentsChanges(page: WikiPage, mayAdd: boolean): StaleItem[] {
  const edits = contentsEdits(page.document, page, mayAdd);
  const print = fingerprint("contents", ...edits.flatMap(({ target, fresh }) => [target, ...fresh]));
  const reasons = [{ text: "The table of contents no longer matched the headings" }];
  return edits.length > 0 ? [{ kind: "recompute", sectionId: TOP, edits, reasons, fingerprint: print }] : [];
}
