import { isAtOrUnder } from "../../../code/paths.ts";
import { type Block, linksOf } from "../../document/blocks.ts";
import { type BotSection, findSection, stateOf } from "../../document/document.ts";
import type { Draft } from "../../document/draft.ts";
import type { Edit } from "../../document/edit/apply.ts";
import { withoutOverridden } from "../../document/edit/repeats.ts";
import { deletions } from "../../document/edit/rewrite.ts";
import { pairBestFirst, similarity } from "../../document/similarity.ts";
import type { Finding } from "../../plan/stale/finding.ts";
import type { PageEditor } from "../page-editor.ts";
import { draftedBlocks } from "../sections.ts";
import type { Judgement } from "./answer.ts";

/** Two blocks less alike than this are about different things. */
const SAME_SUBJECT = 0.3;

/** Takes from a whole new draft only what the findings call for, so that the rest of the page stays as it is. */
export function judgeByDraft(editor: PageEditor, draft: Draft, findings: readonly Finding[]): Judgement {
  const judgement: Judgement = { edits: [], kept: new Set(), hasFailures: false };
  for (const drafted of draft.sections) {
    const section = findSection(editor.document, drafted.id);
    if (!section) continue;
    const fresh = withoutOverridden(draftedBlocks(editor, drafted), section, editor.document);
    const edits = neededEdits(editor, section, fresh, findings);
    judgement.edits.push(...edits);
    for (const block of section.blocks) {
      if (!edits.some(({ kind, target }) => kind === "replace" && target === block)) judgement.kept.add(block);
    }
  }
  return judgement;
}

function neededEdits(editor: PageEditor, section: BotSection, fresh: Block[], findings: readonly Finding[]): Edit[] {
  const isDoubted = (block: Block): boolean => findings.some((finding) => finding.block === block);
  const subjects = findings.flatMap(({ block, subject }) => (block ? [] : (subject ?? [])));
  const addsSubject = (block: Block, old?: Block): boolean =>
    subjects.some(
      (subject) => mentions(block, subject, editor) !== (old !== undefined && mentions(old, subject, editor)),
    );

  const olds = section.blocks.filter(({ entry }) => entry && entry.role === undefined);
  const pairs = pairBestFirst(fresh, olds, sameSubject, SAME_SUBJECT);
  const lost = olds.filter((old) => isDoubted(old) && ![...pairs.values()].includes(old));
  const edits = deletions(lost, section.blocks);
  let anchor = section.blocks.find(stateOf);
  for (const block of fresh) {
    const old = pairs.get(block);
    anchor = old ?? anchor;
    if (old && (isDoubted(old) || addsSubject(block, old)))
      edits.push({ kind: "replace", target: old, fresh: [block] });
    const fits = block.kind === "row" ? anchor?.group.shape === block.group.shape : block.kind !== "head";
    const isWanted =
      !old && fits && (addsSubject(block) || lost.some(({ group }) => group.shape === block.group.shape));
    if (anchor && isWanted) edits.push({ kind: "insert-after", target: anchor, fresh: [block] });
  }
  return edits;
}

function sameSubject(fresh: Block, old: Block): number {
  if (fresh.kind !== old.kind || fresh.group.shape !== old.group.shape) return 0;
  return fresh.kind === "head" ? 1 : similarity(fresh.terms, old.terms);
}

export function mentions(block: Block, subject: string, { location }: PageEditor): boolean {
  if (block.terms.references.has(subject)) return true;
  return linksOf(block, location).some(({ path }) => isAtOrUnder(path, subject));
}
