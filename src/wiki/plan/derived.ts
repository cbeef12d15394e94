import { type BotSection, findSection, sectionOf } from "../document/document.ts";
import type { ComputedBlock } from "../document/draft.ts";
import type { Edit } from "../document/edit/apply.ts";
import { exchangeRole } from "../document/edit/computed.ts";
import { contentsEdits } from "../document/edit/frame.ts";
import { freshBlocks } from "../document/edit/fresh.ts";
import { ROLES, TOP } from "../document/state.ts";
import type { PageEditor } from "../write/page-editor.ts";
import { diagramReason } from "./stale/diagram.ts";
import { fingerprint, type Reason } from "./stale/finding.ts";

/** A change to a block that code derives, such as the diagram. */
export interface Derived {
  sectionId: string;
  edits: Edit[];
  reason: Reason;
  fingerprint: string;
}

const DIAGRAM = "diagram";

/** `newModules` are those that have appeared since the page was written. */
export async function derivedChanges(sheet: PageEditor, newModules: readonly string[] = []): Promise<Derived[]> {
  const computed = await sheet.page.computed();
  const { document } = sheet;
  const fixedRoles: (string | undefined)[] = [undefined, ...Object.values(ROLES)];
  const standing = document.blocks.flatMap(({ entry }) =>
    entry?.role && !fixedRoles.includes(entry.role) ? [entry.role] : [],
  );
  const changes: Derived[] = [];
  for (const id of new Set([...computed.map((block) => block.id), ...standing])) {
    const wanted = computed.find((block) => block.id === id);
    const fresh = wanted ? freshBlocks(wanted.markdown, sheet, id) : [];
    const edits = exchangeRole(document, id, fresh, wanted && homeOf(wanted, sheet));
    const section = edits[0] && sectionOf(document, edits[0].target);
    if (!section) continue;
    const text =
      id === DIAGRAM
        ? await whyRedraw(sheet, section, wanted?.markdown ?? "", newModules)
        : "The links between the wiki's pages changed";
    if (text === undefined) continue;
    const print = fingerprint("derived", id, id === DIAGRAM ? text : wanted?.markdown);
    changes.push({ sectionId: section.state.id, edits, reason: { text }, fingerprint: print });
  }
  return changes;
}

/** A block whose section a person deleted goes with it. */
function homeOf({ sectionId }: ComputedBlock, { page, document }: PageEditor): BotSection | undefined {
  const home = page.sections.find(({ id }) => id === sectionId) ?? page.sections[0];
  return home && findSection(document, home.id);
}

async function whyRedraw(
  sheet: PageEditor,
  section: BotSection,
  after: string,
  newModules: readonly string[],
): Promise<string | undefined> {
  // In a section that is written anew, even a slight change costs the reviewer nothing more.
  if (sheet.rewritten.has(section.state.id)) return "The module diagram was redrawn";
  const before = section.blocks.find(({ entry }) => entry?.role === DIAGRAM)?.text ?? "";
  return diagramReason({ before, after }, sheet.codebase, await sheet.history(section.state.commit), newModules);
}

/** A table of contents is added only along with new sections, and otherwise just follows the headings. */
export function contentsChange(sheet: PageEditor): Derived | undefined {
  const edits = contentsEdits(sheet.document, sheet, sheet.rewritten.size > 0);
  const print = fingerprint("contents", ...edits.flatMap(({ target, fresh }) => [target, ...fresh]));
  const reason = { text: "The table of contents no longer matched the headings" };
  return edits.length > 0 ? { sectionId: TOP, edits, reason, fingerprint: print } : undefined;
}

export function applyDerived(sheet: PageEditor, changes: readonly Derived[]): void {
  for (const { sectionId, reason } of changes) {
    const isExplained = sheet.rewritten.has(sectionId) && sheet.isNoted(sectionId);
    if (!isExplained) sheet.note(sectionId, [reason]);
  }
  sheet.apply(changes.flatMap(({ edits }) => edits));
}
