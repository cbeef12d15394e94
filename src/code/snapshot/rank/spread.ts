import { bestPaced, forEachPaced } from "../../pace.ts";
import type { RankedSource } from "./sources.ts";

/** A package with less of the code than this competes on score alone. */
const MIN_PACKAGE_SHARE = 0.025;

interface PackageSummary {
  best: RankedSource;
  /** Its best way in of each kind. */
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

export async function largestPackageOf(sources: readonly RankedSource[]): Promise<string> {
  const [largest] = await bestPaced(await summarisePackages(sources), 1);
  return largest?.best.packageFolder ?? "";
}

/**
 * The `count` source files to show, in order of their claim to a place: what the maintainers included, the
 * largest package's entry points, the best file of each real package, then the best of the rest.
 */
export async function spreadSources(sources: readonly RankedSource[], count: number): Promise<RankedSource[]> {
  const half = Math.ceil(count / 2);
  const packages = await summarisePackages(sources);
  const total = packages.reduce((sum, { score }) => sum + score, 0);
  const real = await bestPaced(
    packages.filter(({ score }) => score >= total * MIN_PACKAGE_SHARE),
    half,
  );
  const included = await bestPaced(
    sources.filter(({ file }) => file.isIncluded),
    half,
  );
  const best = await bestPaced(sources, count);
  const entryPoints = Object.values(real[0]?.entryPoints ?? {});
  const claims = [...included, ...best.slice(0, 1), ...entryPoints, ...real.map((summary) => summary.best), ...best];
  return [...new Set(claims)].slice(0, count);
}
