import { ownTurn } from "../code/pace.ts";
import type { Snapshot } from "../code/snapshot/snapshot.ts";
import { NO_USAGE } from "../model/model.ts";
import { isBotPage, summaryOf } from "./document/summary.ts";
import { offerDeepWiki } from "./estimate.ts";
import { sizeOf } from "./plan/pages/split.ts";
import { isSource } from "./plan/pages/subsystem.ts";
import type { Report, UpdateResult } from "./report.ts";
import type { Run } from "./run.ts";
import type { PageOutcome } from "./write/refresh-all.ts";

/** Gathers the pages' results into the files to write and one report. */
export async function summarise(run: Run, outcomes: PageOutcome[], snapshots: Snapshot[]): Promise<UpdateResult> {
  await ownTurn();
  const { existing, config, model } = run;
  const files = outcomes.flatMap(({ path, content }) =>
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
    changes: outcomes.flatMap((page) => page.changes),
    evidence: {
      checked: sum(outcomes.map((page) => page.evidence.checked)),
      corrected: sum(outcomes.map((page) => page.evidence.corrected)),
      removed: outcomes.flatMap((page) => page.evidence.removed),
    },
    pointedOut: outcomes.flatMap((page) => page.pointedOut),
    leftStale: outcomes.flatMap((page) => page.leftStale),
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
  // Subsystems do not overlap each other, but the front page overlaps them all: counting one side never overstates.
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
