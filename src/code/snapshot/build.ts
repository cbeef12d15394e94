import type { Codebase, CodeFile, FileRole, Scan } from "../codebase.ts";
import { forEachPaced } from "../pace.ts";
import { type FitContext, fitFiles } from "./condense/fit.ts";
import { type Choice, chooseFiles, type SnapshotLimits } from "./rank/choose.ts";
import { rankSources } from "./rank/sources.ts";
import type { Snapshot, SnapshotFile } from "./snapshot.ts";
import { foldTree } from "./tree.ts";

interface SnapshotOptions {
  /** Narrows it to a deep page's files. */
  focus?: (path: string) => boolean;
  /** Set for a map: the guides, manifests and outlines from which the model chooses what to read, in this many bytes. */
  mapBytes?: number;
}

/** Of a map, for the guides and manifests. The outlines get the rest. */
const GUIDES_SHARE = 0.6;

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

function bytesOf(files: readonly SnapshotFile[]): number {
  return files.reduce((sum, file) => sum + Buffer.byteLength(file.content), 0);
}

async function fitMap(choices: readonly Choice[], total: number, context: FitContext): Promise<SnapshotFile[]> {
  const sources = choices.filter(({ file }) => file.role === "source");
  const others = choices.filter(({ file }) => file.role !== "source");
  const sourceBytes = sources.reduce((sum, { file }) => sum + file.size, 0);
  const needsOutlines = sourceBytes > total && context.limits.largeFiles === "condense";
  const [guides] = await Promise.all([
    // Line numbers add up to a fifth.
    fitFiles(others, Math.max(total * GUIDES_SHARE, total - sourceBytes * 1.2), context),
    // Only to have them cached, so that the workers parse while the guides are condensed.
    ...(needsOutlines ? sources.map(({ file }) => context.codebase.outline(file.path)) : []),
  ]);
  return [...guides, ...(await fitFiles(sources, total - bytesOf(guides), context))];
}

/** What the model is given to start from: the tree and the files that matter most, within the limits. */
export async function buildSnapshot(
  codebase: Codebase,
  limits: SnapshotLimits,
  { focus = () => true, mapBytes }: SnapshotOptions = {},
): Promise<Snapshot> {
  const { sources, scans, usage } = await rankSources(codebase);
  const inFocus = new Set<CodeFile>();
  await forEachPaced(codebase.files.values(), (file) => focus(file.path) && inFocus.add(file));
  const canShow = (file: CodeFile): boolean =>
    inFocus.has(file) && file.excluded === undefined && file.size > 0 && !isTooLarge(file, limits);

  const candidates = sources.filter(({ file }) => canShow(file));
  const { main, spare } = await chooseFiles([...inFocus].filter(canShow), candidates, limits);
  const context = { codebase, usage, limits, isMap: mapBytes !== undefined };
  const total = Math.min(limits.maxTotalBytes, mapBytes ?? Infinity);
  const mainFiles = await (context.isMap ? fitMap : fitFiles)(main, total, context);
  const files = [...mainFiles, ...(await fitFiles(spare, total - bytesOf(mainFiles), context))];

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
    files,
    tree: await foldTree(layout, limits.maxTreeEntries, focus),
    skipped,
  };
}
