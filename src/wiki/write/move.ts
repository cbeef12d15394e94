import { filesAfter, type Move } from "../plan/move.ts";
import type { SectionChange, UpdateResult } from "../report.ts";
import type { Run } from "../run.ts";

/** The run as it sees the wiki once that is in place. */
export function afterMove(run: Run, { existing }: Move): Run {
  const { task, config } = run;
  if (task.kind !== "revise" || !task.target) return { ...run, existing };
  const path = config.strays?.get(task.target.path) ?? task.target.path;
  return { ...run, existing, task: { ...task, target: { ...task.target, path } } };
}

export function moveChanges({ steps }: Move): SectionChange[] {
  return steps.map(({ page, reason }) => ({ page, section: page, reasons: [{ text: reason, commit: undefined }] }));
}

/** Makes a result that starts from the moved wiki start from `before`. */
export function withMove(result: UpdateResult, move: Move, before: ReadonlyMap<string, string>): UpdateResult {
  const notices = move.leftBehind.map(
    (path) => `${path} is no longer updated, but holds people's words. Carry them over to the wiki, and delete it.`,
  );
  const report = { ...result.report, notices: [...result.report.notices, ...notices] };
  if (move.steps.length === 0) return { ...result, report };

  const after = new Map<string, string | null>(filesAfter(move, before));
  for (const { path, content } of result.files) after.set(path, content);
  // Deletions come last, so that a write that fails loses nothing.
  for (const path of before.keys()) if (!after.has(path)) after.set(path, null);
  const files = [...after].flatMap(([path, content]) =>
    content === (before.get(path) ?? null) ? [] : [{ path, content }],
  );
  const outcome = report.outcome === "created" ? "created" : "updated";
  return { files, report: { ...report, outcome, changes: [...moveChanges(move), ...report.changes] } };
}
