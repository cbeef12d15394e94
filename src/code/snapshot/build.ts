import type { Codebase, CodeFile, FileRole, Scan } from "../codebase.ts";
import { forEachPaced } from "../pace.ts";
import { type Fitted, fitFiles } from "./condense/fit.ts";
import { chooseFiles, type SnapshotLimits } from "./rank/choose.ts";
import { rankSources } from "./rank/sources.ts";
import type { Snapshot } from "./snapshot.ts";
import { foldTree } from "./tree.ts";

const SKIP_REASON_BY_ROLE: Partial<Record<FileRole, string>> = {
  test: "test",
  example: "example",
  doc: "documentation",
};

function isTooLarge({ size }: CodeFile, limits: SnapshotLimits): boolean {
  return limits.largeFiles === "skip" && size > Math.min(limits.maxFileBytes, limits.maxTotalBytes);
}

function skipReason(file: CodeFile, scan: Scan | undefined, limits: SnapshotLimits, wasChosen: boolean): string {
  if (file.excluded !== undefined) return file.excluded;
  if (scan?.unreadable !== undefined) return scan.unreadable;
  if (file.size === 0) return "empty";
  if (isTooLarge(file, limits)) return "too large";
  if (wasChosen) return "no room left";
  return SKIP_REASON_BY_ROLE[file.role] ?? "ranked below the files shown";
}

function bytesOf(files: readonly Fitted[]): number {
  return files.reduce((sum, file) => sum + Buffer.byteLength(file.content), 0);
}

/** What the model reads: the files that matter most, within the limits. `focus` narrows it to a deep page's files. */
export async function buildSnapshot(
  codebase: Codebase,
  limits: SnapshotLimits,
  focus: (path: string) => boolean = () => true,
): Promise<Snapshot> {
  const { sources, scans, usage } = await rankSources(codebase);
  const inFocus = new Set<CodeFile>();
  await forEachPaced(codebase.files.values(), (file) => focus(file.path) && inFocus.add(file));
  const canShow = (file: CodeFile): boolean =>
    inFocus.has(file) && file.excluded === undefined && file.size > 0 && !isTooLarge(file, limits);

  const candidates = sources.filter(({ file }) => canShow(file));
  const { main, spare } = await chooseFiles([...inFocus].filter(canShow), candidates, limits);
  const context = { codebase, usage, limits };
  const mainFiles = await fitFiles(main, limits.maxTotalBytes, context);
  const files = [...mainFiles, ...(await fitFiles(spare, limits.maxTotalBytes - bytesOf(mainFiles), context))];

  const shownPaths = new Set(files.map((file) => file.path));
  const chosenPaths = [...main, ...spare].map(({ file }) => file.path);
  const dropped = await codebase.scan(chosenPaths.filter((path) => !shownPaths.has(path)));
  const skipped: Snapshot["skipped"] = [];
  await forEachPaced(inFocus, (file) => {
    const { path } = file;
    if (shownPaths.has(path)) return;
    const scan = scans.get(path) ?? dropped.get(path);
    skipped.push({ path, reason: skipReason(file, scan, limits, dropped.has(path)) });
  });

  const layout = [...codebase.files.values()].filter((file) => file.excluded === undefined);
  return {
    commit: codebase.commit,
    files: files.map(({ shownBytes: _, ...file }) => file),
    tree: await foldTree(layout, limits.maxTreeEntries, focus),
    skipped,
    sourceBytes: {
      total: sources.reduce((sum, { file }) => sum + (inFocus.has(file) ? file.size : 0), 0),
      shown: files.reduce((sum, { path, shownBytes }) => sum + (scans.has(path) ? shownBytes : 0), 0),
    },
  };
}
