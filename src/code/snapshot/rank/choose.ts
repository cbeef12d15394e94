import type { RepositoryConfig } from "../../../config/repository.ts";
import type { CodeFile } from "../../codebase.ts";
import { bestPaced, forEachPaced } from "../../pace.ts";
import { folderOf } from "../../paths.ts";
import type { Ranked, RankedSource } from "./sources.ts";
import { rankSpare, reserveSupporting } from "./supporting.ts";

export type SnapshotLimits = RepositoryConfig["snapshot"];

export interface Choice extends Ranked {
  /** Its share of the bytes, against the other choices. */
  weight: number;
}

/** An excerpt smaller than this says too little to be worth a place. */
const MIN_EXCERPT_BYTES = 1024;

/** A package with less of the code than this competes on score alone. */
const MIN_PACKAGE_SHARE = 0.025;

interface PackageSummary {
  best: RankedSource;
  /** Its best entry point of each kind. */
  entryPoints: Partial<Record<NonNullable<RankedSource["entry"]>, RankedSource>>;
  /** Its bytes of code. */
  score: number;
}

async function summarisePackages(sources: readonly RankedSource[]): Promise<PackageSummary[]> {
  const packages = new Map<string, PackageSummary>();
  await forEachPaced(sources, (source) => {
    const { packageFolder, entry, score } = source;
    const summary = packages.get(packageFolder) ?? { best: source, entryPoints: {}, score: 0 };
    packages.set(packageFolder, summary);
    summary.score += source.codeBytes;
    if (score > summary.best.score) summary.best = source;
    if (entry && score > (summary.entryPoints[entry]?.score ?? -1)) summary.entryPoints[entry] = source;
  });
  return [...packages.values()];
}

/**
 * The `count` source files to show, in order of priority: what the maintainers included, the
 * largest package's entry points, the best file of each large package, then the best of the rest.
 */
async function spreadSources(
  sources: readonly RankedSource[],
  packages: readonly PackageSummary[],
  count: number,
): Promise<RankedSource[]> {
  const half = Math.ceil(count / 2);
  const total = packages.reduce((sum, { score }) => sum + score, 0);
  const large = await bestPaced(
    packages.filter(({ score }) => score >= total * MIN_PACKAGE_SHARE),
    half,
  );
  const included = await bestPaced(
    sources.filter(({ file }) => file.isIncluded),
    half,
  );
  const best = await bestPaced(sources, count);
  const entryPoints = Object.values(large[0]?.entryPoints ?? {});
  const candidates = [
    ...included,
    ...best.slice(0, 1),
    ...entryPoints,
    ...large.map((summary) => summary.best),
    ...best,
  ];
  return [...new Set(candidates)].slice(0, count);
}

/** Bytes fall off with rank: the first of 35 files gets about five times as much as the last. */
function weighted(ranked: readonly Ranked[], totalWeight: number): Choice[] {
  const weightAt = (index: number): number => (index + 4) ** -0.7;
  const sum = ranked.reduce((total, _, index) => total + weightAt(index), 0);
  return ranked.map(({ file, score }, index) => ({ file, score, weight: (totalWeight * weightAt(index)) / sum }));
}

/**
 * The files worth showing, from those in `available`. `main` is in reading order; `spare` may have the
 * places and bytes that it leaves.
 */
export async function chooseFiles(
  available: readonly CodeFile[],
  sources: readonly RankedSource[],
  limits: SnapshotLimits,
): Promise<{ main: Choice[]; spare: Choice[] }> {
  const places = Math.min(limits.maxFiles, Math.floor(limits.maxTotalBytes / MIN_EXCERPT_BYTES));
  const packages = await summarisePackages(sources);
  const [largest] = await bestPaced(packages, 1);
  const supporting = await reserveSupporting(available, largest?.best.packageFolder ?? "");
  const reserved = supporting.slice(0, Math.max(Math.ceil(places / 2), places - sources.length));
  const isReserved = (file: CodeFile): boolean => reserved.some((other) => other.file === file);

  const wanted = available.filter((file) => file.isIncluded && !isReserved(file));
  const included = await rankSpare(wanted, Math.floor((places - reserved.length) / 2));
  const code = (await spreadSources(sources, packages, places - reserved.length - included.length)).sort(
    (left, right) => right.score - left.score,
  );
  const topScore = code[0]?.score || 1;
  const scaled = code.map(({ file, score }) => ({ file, score: (100 * score) / topScore }));

  // A short note beside the code often says why it is split as it is.
  const folders = new Set(code.map(({ file }) => folderOf(file.path)));
  const isNote = (file: CodeFile): boolean =>
    file.role === "readme" && file.size <= MIN_EXCERPT_BYTES && folders.has(folderOf(file.path)) && !isReserved(file);
  const shortReadmes = available.filter((file) => isNote(file) && !file.isIncluded);
  const notes = await rankSpare(shortReadmes, places - reserved.length - included.length - code.length);

  const reservedWeight = reserved.reduce((sum, { share }) => sum + share, 0);
  const main = [
    ...reserved.map(({ file, share }) => ({ file, score: 100, weight: share })),
    ...weighted([...scaled, ...included, ...notes], 1 - reservedWeight),
  ];
  const taken = new Set(main.map(({ file }) => file));
  const others = main.length < places ? available.filter((file) => !taken.has(file)) : [];
  return { main, spare: weighted(await rankSpare(others, places - main.length), 1) };
}
