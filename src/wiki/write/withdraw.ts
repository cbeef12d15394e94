import { type BotSection, findSection } from "../document/document.ts";
import { sectionRemoval } from "../document/edit/sections.ts";
import { TOP } from "../document/state.ts";
import { configCause } from "../plan/rewrites.ts";
import type { Reason } from "../plan/stale/finding.ts";
import type { PageEditor } from "./page-editor.ts";

/** Removes sections that are no longer configured, and forgets them, so that they can be configured again. */
export function withdraw(sheet: PageEditor, sections: readonly BotSection[]): void {
  for (const section of sections) {
    sheet.note(section.state.id, [withdrawalReason(sheet, section)]);
    const page = findSection(sheet.document, TOP)?.state.page;
    if (page) page.sections = page.sections.filter((id) => id !== section.state.id);
    // Earlier edits of this run may have changed its blocks.
    sheet.apply(sectionRemoval(findSection(sheet.document, section.state.id) ?? section));
  }
}

export function withdrawalReason(sheet: PageEditor, { state }: BotSection): Reason {
  return { text: "The section was removed from the configuration", cause: configCause(sheet, state.commit) };
}
