import { isPersons } from "../document/blocks.ts";
import { botSections, readDocument } from "../document/document.ts";
import { applyEdits } from "../document/edit/apply.ts";
import { sectionRemoval } from "../document/edit/sections.ts";
import { renderDocument } from "../document/render.ts";
import type { PageResult } from "../report.ts";
import type { Run } from "../run.ts";

/** Deletes a deep page whose subject is gone. If a person wrote in it, only their text stays, and the page is theirs. */
export function retirePage(path: string, run: Run): PageResult {
  const document = readDocument(run.existing.get(path) ?? "");
  const sections = botSections(document);
  const nothing = { evidence: { checked: 0, corrected: 0, removed: [] }, pointedOut: [], leftStale: [] };
  if (sections.length === 0) return { ...nothing, content: undefined, changes: [] };

  const hasPersonsText = document.blocks.some(isPersons) || document.prefix.includes("\n");
  const text = `The wiki no longer has a page on this subject${hasPersonsText ? "; only what people wrote in it is kept" : ""}`;
  const changes = [{ page: path, section: sections[0]?.title ?? path, reasons: [{ text, commit: undefined }] }];
  if (!hasPersonsText) return { ...nothing, content: null, changes };
  const title = document.blocks.find(({ node }) => node.type === "heading" && node.depth === 1);
  applyEdits(
    document,
    sections.flatMap(sectionRemoval).filter(({ target }) => target !== title),
  );
  return { ...nothing, content: renderDocument(document), changes };
}
