import { withdrawSection } from "../../wiki/edit/sections.ts";
import { type BotSection, findSection } from "../../wiki/page/document.ts";
import { TOP } from "../../wiki/page/state.ts";
import type { Reason } from "../../wiki/stale/finding.ts";
import { configCause } from "./rewrites.ts";
import type { Sheet } from "./sheet.ts";

/** Removes sections that are no longer configured, and forgets them, so that they can be configured again. */
export function withdraw(sheet: Sheet, sections: readonly BotSection[]): void {
  for (const section of sections) {
    sheet.note(section.state.id, [withdrawalReason(sheet, section)]);
    const page = findSection(sheet.document, TOP)?.state.page;
    if (page) page.sections = page.sections.filter((id) => id !== section.state.id);
    // Earlier edits of this run may have changed its blocks.
    sheet.apply(withdrawSection(findSection(sheet.document, section.state.id) ?? section));
  }
}

export function withdrawalReason(sheet: Sheet, { state }: BotSection): Reason {
  return { text: "The section was removed from the configuration", cause: configCause(sheet, state.commit) };
}
