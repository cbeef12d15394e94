import type { Draft } from "../../wiki/draft.ts";
import type { Edit } from "../../wiki/edit/apply.ts";
import { rewriteSection } from "../../wiki/edit/rewrite.ts";
import { type Block, linksOf } from "../../wiki/page/blocks.ts";
import { findSection } from "../../wiki/page/document.ts";
import type { Finding } from "../../wiki/stale/finding.ts";
import { isRestatement, type Judgement } from "./instructions.ts";
import type { Sheet } from "./sheet.ts";
import { draftedBlocks } from "./write.ts";

/** Takes from a whole new draft only what the findings call for, so that the rest of the page stays as it is. */
export function judgeByDraft(sheet: Sheet, draft: Draft, findings: readonly Finding[]): Judgement {
  const doubted = new Set(findings.flatMap(({ block }) => block ?? []));
  const subjects = findings.flatMap(({ block, subject }) => (block ? [] : (subject ?? [])));
  const judgement: Judgement = { edits: [], kept: new Set(), hasFailures: false };
  for (const drafted of draft.sections) {
    const section = findSection(sheet.document, drafted.id);
    if (!section) continue;
    const offered = rewriteSection(section, draftedBlocks(sheet, drafted), sheet.document);
    const ownDoubted = section.blocks.filter((block) => doubted.has(block));
    const losesBlock = offered.some(
      ({ kind, target, fresh }) => kind === "replace" && fresh.length === 0 && doubted.has(target),
    );
    const isCalledFor = (edit: Edit): boolean =>
      (edit.kind === "replace" ? doubted.has(edit.target) : losesBlock) ||
      subjects.some((subject) => introduces(edit, subject, sheet));
    const edits = offered.filter((edit) => isCalledFor(edit) && (doubted.has(edit.target) || !isRestatement(edit)));
    judgement.edits.push(...edits);
    for (const block of ownDoubted) {
      if (!edits.some(({ kind, target }) => kind === "replace" && target === block)) judgement.kept.add(block);
    }
  }
  return judgement;
}

function introduces({ kind, target, fresh }: Edit, subject: string, sheet: Sheet): boolean {
  const wasThere = kind === "replace" && mentions(target, subject, sheet);
  return !wasThere && fresh.some((block) => mentions(block, subject, sheet));
}

export function mentions(block: Block, subject: string, { location }: Sheet): boolean {
  if (block.terms.references.has(subject)) return true;
  return linksOf(block, location).some(({ path }) => path === subject || path.startsWith(`${subject}/`));
}
