import type { ModelRequest } from "../../model/model.ts";
import { brokenReferences } from "../plan/broken.ts";
import { staleness, survey } from "../plan/page-plan.ts";
import { askedRewrites, isUnwritten } from "../plan/rewrites.ts";
import { distinctReasons } from "../plan/stale/finding.ts";
import { isAllDeclined, planUpdate } from "../plan/work.ts";
import type { Inspection } from "../report.ts";
import type { Page, Run } from "../run.ts";
import { PageEditor } from "./page-editor.ts";
import { updateQuestion } from "./question.ts";
import { reviseQuestion } from "./revise.ts";

interface RefreshPlan {
  action: "none" | "mend" | "edit" | "write";
  /** The size of the request, for an edit. */
  promptBytes: number;
}

/** Is the page still true? It never calls the model, and does not depend on there being one. */
export async function inspectPage(page: Page, run: Run): Promise<Inspection> {
  const sheet = new PageEditor(page, run);
  const broken = await brokenReferences(sheet);
  // A page that is all people's has nothing to go stale, but its references can break.
  const items = isUnwritten(sheet) ? [] : staleness(sheet, await survey(sheet, broken));
  const sections = [...new Set(items.map(({ sectionId }) => sectionId))];
  const reasonsFor = (id: string): string[] =>
    distinctReasons(items.filter(({ sectionId }) => sectionId === id).map(({ reason }) => reason)).map(
      ({ text }) => text,
    );
  return {
    stale: sections.map((id) => ({ page: page.path, section: sheet.nameOf(id), reasons: reasonsFor(id) })),
    broken: broken.map(({ block, ...reference }) => reference),
    fingerprints: [...new Set(items.map(({ fingerprint }) => fingerprint))],
  };
}

/** What `refreshPage` would do. */
export async function planRefresh(page: Page, run: Run): Promise<RefreshPlan> {
  const sheet = new PageEditor(page, run);
  if (askedRewrites(sheet)) return { action: "write", promptBytes: 0 };
  if (run.task.kind === "revise") return editing((await reviseQuestion(sheet, run.task)).request);

  const found = await survey(sheet, await brokenReferences(sheet));
  if (isAllDeclined(sheet, staleness(sheet, found))) return { action: "none", promptBytes: 0 };
  const { rewrites, findings } = planUpdate(sheet, found);
  if (rewrites.size > 0) return { action: "write", promptBytes: 0 };
  if (findings.length > 0 && run.model) return editing((await updateQuestion(sheet, findings, found.traces)).request);
  const isMended = [findings, found.linkFixes, found.derived, found.withdrawn].some((list) => list.length > 0);
  return { action: isMended ? "mend" : "none", promptBytes: 0 };
}

function editing({ system, prompt }: ModelRequest): RefreshPlan {
  return { action: "edit", promptBytes: Buffer.byteLength(system + prompt) };
}
