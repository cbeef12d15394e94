import { ownTurn } from "../../code/pace.ts";
import type { Snapshot } from "../../code/snapshot/snapshot.ts";
import { NO_USAGE } from "../../model/model.ts";
import { isBotPage, summaryOf } from "../document/summary.ts";
import { offerDeepWiki } from "../estimate.ts";
import { sizeOf } from "../plan/pages/split.ts";
import { isSource } from "../plan/pages/subsystem.ts";
import type { PageResult, Report, UpdateResult } from "../report.ts";
import type { Run } from "../run.ts";

/** Gathers the pages' results into the files to write and one report. */
export async function summarise(run: Run, results: PageResult[], snapshots: Snapshot[]): Promise<UpdateResult> {
  await ownTurn();
  const { existing, config, model } = run;
  const files = results.flatMap(({ path, content }) =>
    content === undefined || content === (existing.get(path) ?? null) ? [] : [{ path, content }],
  );
  const front = files.find(({ path }) => path === config.path)?.content ?? existing.get(config.path) ?? "";
  const isFirst = !isBotPage(existing.get(config.path) ?? "");
  const outcome = files.length === 0 ? "unchanged" : isFirst ? "created" : "updated";
  const report: Report = {
    outcome,
    commit: run.codebase.commit,
    model: model?.name ?? "none",
    summary: summaryOf(front),
    changes: results.flatMap((page) => page.changes),
    evidence: {
      checked: sum(results.map((page) => page.evidence.checked)),
      corrected: sum(results.map((page) => page.evidence.corrected)),
      removed: results.flatMap((page) => page.evidence.removed),
    },
    pointedOut: results.flatMap((page) => page.pointedOut),
    leftStale: results.flatMap((page) => page.leftStale),
    reading: readingOf(snapshots, run),
    usage: model?.usage() ?? NO_USAGE,
    deepOffer: outcome === "created" ? await offerDeepWiki(run) : undefined,
  };
  return { files, report };
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

function readingOf(snapshots: Snapshot[], { codebase }: Run): Report["reading"] {
  const [widest, ...others] = snapshots.toSorted((a, b) => b.sourceBytes.total - a.sourceBytes.total);
  if (!widest) return undefined;
  const modes = new Map(snapshots.flatMap(({ files }) => files.map(({ path, mode }) => [path, mode] as const)));
  const reasons = new Map(
    snapshots.flatMap(({ skipped }) => skipped.map(({ path, reason }) => [path, reason] as const)),
  );
  // The front page reads some of the same code as the other pages, so the larger of the two shares is reported.
  const deep = {
    total: sizeOf([...codebase.files.values()].filter(isSource)),
    shown: Math.max(widest.sourceBytes.shown, sum(others.map(({ sourceBytes }) => sourceBytes.shown))),
  };
  return {
    files: [...modes].map(([path, mode]) => ({ path, mode })),
    skipped: [...reasons].filter(([path]) => !modes.has(path)).map(([path, reason]) => ({ path, reason })),
    sourceBytes: others.length === 0 ? widest.sourceBytes : deep,
  };
}
