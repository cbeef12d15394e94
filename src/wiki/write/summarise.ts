import type { LineRange } from "../../code/codebase.ts";
import { ownTurn } from "../../code/pace.ts";
import { NO_USAGE } from "../../model/model.ts";
import { splitLines } from "../../text.ts";
import { isBotPage, summaryOf } from "../document/summary.ts";
import { offerDeepWiki } from "../estimate.ts";
import { sizeOf } from "../plan/pages/split.ts";
import { isSource } from "../plan/pages/subsystem.ts";
import type { PageResult, Reading, Report, UpdateResult } from "../report.ts";
import type { Run } from "../run.ts";
import type { PageWriter } from "./page-writer.ts";

/** Gathers the pages' results into the files to write and one report. */
export async function summarise(run: Run, results: PageResult[], writer: PageWriter): Promise<UpdateResult> {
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
    reading: writer.sources.length > 0 ? await readingOf(writer, run) : undefined,
    openQuestions: writer.openQuestions,
    notices: model?.notice ? [model.notice] : [],
    usage: model?.usage() ?? NO_USAGE,
    deepOffer: outcome === "created" ? await offerDeepWiki(run) : undefined,
  };
  return { files, report };
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

async function readingOf({ sources }: PageWriter, { codebase }: Run): Promise<Reading> {
  const seen = new Map<string, LineRange[]>();
  for (const [path, ranges] of sources.flatMap(({ reader }) => [...reader.shown])) {
    seen.set(path, [...(seen.get(path) ?? []), ...ranges]);
  }
  const files = await Promise.all(
    [...seen].map(async ([path, all]) => {
      const file = codebase.files.get(path);
      const lines = splitLines((await codebase.read(path)) ?? "");
      const ranges = mergeRanges(all);
      const isWhole = ranges.length === 1 && ranges[0]?.start === 1 && ranges[0].end >= lines.length;
      const bytes = isWhole
        ? (file?.size ?? 0)
        : sum(ranges.map(({ start, end }) => Buffer.byteLength(lines.slice(start - 1, end).join("\n"))));
      const listed = ranges.map(({ start, end }) => (start === end ? start : `${start}-${end}`)).join(", ");
      const entry: Reading["files"][number] = isWhole
        ? { path, mode: "full" }
        : { path, mode: "condensed", lines: listed };
      return { entry, bytes, sourceBytes: file && isSource(file) ? bytes : 0 };
    }),
  );
  const reasons = new Map(
    sources.flatMap(({ snapshot }) => snapshot.skipped.map(({ path, reason }) => [path, reason] as const)),
  );
  const source = [...codebase.files.values()].filter(isSource);
  return {
    // The pull request has room for only the first of them.
    files: files.toSorted((left, right) => right.bytes - left.bytes).map(({ entry }) => entry),
    skipped: [...reasons].filter(([path]) => !seen.has(path)).map(([path, reason]) => ({ path, reason })),
    sourceBytes: { total: sizeOf(source), shown: sum(files.map(({ sourceBytes }) => sourceBytes)) },
  };
}

function mergeRanges(ranges: readonly LineRange[]): LineRange[] {
  const merged: LineRange[] = [];
  for (const { start, end } of ranges.toSorted((left, right) => left.start - right.start)) {
    const last = merged.at(-1);
    if (last && start <= last.end + 1) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged;
}
