import { estimatePages, totalUsd } from "./estimate.ts";
import { assignPages } from "./plan/assign.ts";
import { layOut } from "./plan/pages/layout.ts";
import type { Inspection, UpdateResult } from "./report.ts";
import type { Run } from "./run.ts";
import { summarise } from "./summarise.ts";
import { Writer } from "./write/draft-page.ts";
import { inspectPage } from "./write/inspect.ts";
import { refreshAll } from "./write/refresh-all.ts";
import { retirePage } from "./write/retire.ts";

/** From a commit and the wiki as it stands to the files to write. It writes nothing itself. */
export async function runPipeline(run: Run): Promise<UpdateResult> {
  run.progress({ kind: "step", step: "plan" });
  if (await isAllDeclined(run)) return summarise(run, [], []);
  const layout = await layOut(run);
  const assignments = assignPages(run, layout);
  const writer = new Writer(run, layout);
  if (run.model && layout.pages.some(({ path }) => !run.existing.has(path))) {
    const usd = totalUsd(await estimatePages(assignments, writer, run));
    run.progress({ kind: "step", step: "plan", detail: `${assignments.length} pages, about $${usd.toFixed(2)}` });
  }

  // Each page goes through snapshot, model and verification, as far as it needs to.
  const refreshed = await refreshAll(assignments, writer, run);
  const retired = layout.retired.map((path) => ({ ...retirePage(path, run), path }));
  run.signal.throwIfAborted();
  return summarise(run, [...refreshed, ...retired], [...writer.read]);
}

/** Is the wiki still true? Needs no model. */
export async function inspectWiki(run: Run): Promise<Inspection> {
  const layout = await layOut(run);
  const writer = new Writer(run, layout);
  const parts: Inspection[] = [];
  for (const spec of [layout.front, ...layout.pages]) {
    const isMissing = !run.existing.has(spec.path);
    parts.push(isMissing ? wholePage(spec.path, "is missing") : await inspectPage(writer.page(spec), run));
  }
  const leaving = layout.retired.filter((path) => retirePage(path, run).content !== undefined);
  parts.push(...leaving.map((path) => wholePage(path, "is about code that has no page any more")));
  return {
    stale: parts.flatMap((part) => part.stale),
    broken: parts.flatMap((part) => part.broken),
    fingerprints: parts.flatMap((part) => part.fingerprints),
  };
}

function wholePage(page: string, finding: string): Inspection {
  const reason = `${page} ${finding}`;
  return { stale: [{ page, section: page, reasons: [reason] }], broken: [], fingerprints: [reason] };
}

async function isAllDeclined(run: Run): Promise<boolean> {
  const declined = run.task.kind === "update" ? (run.task.declined ?? []) : [];
  if (declined.length === 0) return false;
  const { fingerprints } = await inspectWiki({ ...run, task: { kind: "update" } });
  return fingerprints.length > 0 && fingerprints.every((fingerprint) => declined.includes(fingerprint));
}
