import { bestPaced, forEachPaced } from "../pace.ts";
import type { RankedSource } from "./sources.ts";

/** A package with less of the code than this competes on score alone. */
const MIN_PACKAGE_SHARE = 0.025;
const MAX_ENTRY_POINTS = 2;

interface PackageSummary {
  best: RankedSource;
  entryPoint: RankedSource | undefined;
  /** Its bytes of code. */
  score: number;
}

async function summarisePackages(sources: readonly RankedSource[]): Promise<PackageSummary[]> {
  const packages = new Map<string, PackageSummary>();
  await forEachPaced(sources, (source) => {
    const summary = packages.get(source.packageFolder) ?? { best: source, entryPoint: undefined, score: 0 };
    packages.set(source.packageFolder, summary);
    summary.score += source.codeBytes;
    if (source.score > summary.best.score) summary.best = source;
    if (source.isEntryPoint && source.score > (summary.entryPoint?.score ?? -1)) summary.entryPoint = source;
  });
  return [...packages.values()];
}

/**
 * The `count` source files to show, in order of their claim to a place: what the maintainers included, the main
 * entry points, the best file of each real package, then the best of the rest.
 */
export async function spreadSources(sources: readonly RankedSource[], count: number): Promise<RankedSource[]> {
  const packages = await summarisePackages(sources);
  const total = packages.reduce((sum, { score }) => sum + score, 0);
  const real = await bestPaced(
    packages.filter(({ score }) => score >= total * MIN_PACKAGE_SHARE),
    Math.floor(count / 2),
  );
  const entryPoints = real.slice(0, MAX_ENTRY_POINTS).flatMap(({ entryPoint }) => entryPoint ?? []);
  const included = await bestPaced(
    sources.filter(({ file }) => file.isIncluded),
    Math.ceil(count / 2),
  );
  const best = await bestPaced(sources, count);
  const claims = [...included, ...best.slice(0, 1), ...entryPoints, ...real.map((summary) => summary.best), ...best];
  return [...new Set(claims)].slice(0, count);
}
