import type { Codebase, CodeFile, Survey } from "../codebase.ts";
import { forEachPaced } from "../pace.ts";
import { depthOf, foldersAbove } from "../paths.ts";
import { centralityOf } from "./centrality.ts";
import { Usage } from "./usage.ts";

const T = (k: string, d: number): number => Number(process.env[k] ?? d);

export interface Ranked {
  file: CodeFile;
  score: number;
}

export interface RankedSource extends Ranked {
  /** The folder of the nearest manifest. */
  packageFolder: string;
  codeBytes: number;
  isEntryPoint: boolean;
}

export interface Ranking {
  sources: RankedSource[];
  surveys: ReadonlyMap<string, Survey>;
  usage: Usage;
}

const PATH_RULES: [pattern: RegExp, factor: number][] = [
  [/(^|\/)(src|lib|app|pkg|internal|cmd|include|Sources)\//, 1.2],
  [/(^|\/)(index|main|mod|lib|app|server|cli|core|__init__)\.\w+$/i, 1.15],
  [/\.d\.[cm]?ts$|\.pyi$/, T("DTS", 0.6)],
  [
    /(^|\/)(migrations?|migrate|locales?|i18n|templates|stubs|mocks?|deprecated|contrib|tools|assets|static|public)\//i,
    0.5,
  ],
  [/(^|[/_-])(test_?utils?|test_?helpers?|mocks?|fakes?)[._]/i, 0.5],
];
const MAIN_FILE = /(^|\/)(main|__main__|Program)\.\w+$/;

function pathFactor(path: string, packageFolder: string): number {
  const depth = depthOf(path.slice(packageFolder.length).replace(/src\/main\/.*\//, "src/"));
  const rules = PATH_RULES.filter(([pattern]) => pattern.test(path));
  return rules.reduce((product, [, factor]) => product * factor, T("DEPTH", 0.97) ** depth);
}

/** Logic, not bulk: a long table has many bytes but few distinct names. */
function substanceOf({ codeBytes, uses }: Survey): number {
  return (codeBytes ** T("SB", 0.6) * (uses.length + 1) ** T("SU", 0.6)) / 100;
}

async function rank(codebase: Codebase): Promise<Ranking> {
  const paths = [...codebase.files.values()].filter((file) => file.role === "source").map((file) => file.path);
  const surveys = await codebase.survey(paths);
  const [graph, manifests, usage] = await Promise.all([
    codebase.imports(),
    codebase.manifests(),
    Usage.measure(codebase, surveys),
  ]);
  const centrality = await centralityOf(graph);
  const entryPoints = new Set(manifests.flatMap((manifest) => manifest.entryPoints));
  const packages = manifests.filter(({ path }) => codebase.files.get(path)?.role === "manifest");
  const packageFolders = new Set(packages.map((manifest) => manifest.folder));

  const fameOf = (s: Survey) => s.defines.reduce((t, n) => t + usage.fame(n) ** T("FP", 2), 0) ** (1 / T("FP", 2));
  const top = (a: number[]) => a.sort((x, y) => y - x)[Math.min(30, a.length >> 1)] || 1;
  const meanF = top([...surveys.values()].map(fameOf));
  const meanS = top(
    [...surveys].map(
      ([path, s]) =>
        substanceOf(s) *
        (1 + centrality(path)) ** T("CE", 0.15) *
        (1 + (graph.get(path)?.length ?? 0)) ** T("OUT", 0.2) *
        (1 + Math.hypot(...s.defines.map((name) => usage.fame(name)))) ** T("FA", 0.3),
    ),
  );
  const pk = new Map<string, number>();
  for (const [path, s] of surveys) {
    const f = foldersAbove(path).find((folder) => packageFolders.has(folder)) ?? "";
    pk.set(f, (pk.get(f) ?? 0) + s.codeBytes);
  }
  const packageShare = (f: string) => (pk.get(f) ?? 1) / Math.max(...pk.values());
  const sources: RankedSource[] = [];
  await forEachPaced(surveys, ([path, survey]) => {
    const file = codebase.files.get(path);
    if (!file || survey.unreadable) return;
    const packageFolder = foldersAbove(path).find((folder) => packageFolders.has(folder)) ?? "";
    const isEntryPoint = entryPoints.has(path) || MAIN_FILE.test(path);
    const fame = Math.hypot(...survey.defines.map((name) => usage.fame(name)));
    const standing =
      (1 + centrality(path)) ** T("CE", 0.15) *
      (1 + (graph.get(path)?.length ?? 0)) ** T("OUT", 0.2) *
      (1 + fame) ** T("FA", 0.3);
    const score =
      ((substanceOf(survey) * standing) / meanS + T("AD", 0) * (fameOf(survey) / meanF) ** T("AP", 1)) *
      packageShare(packageFolder) ** T("PK", 0) *
      pathFactor(path, packageFolder) *
      (isEntryPoint ? T("EN", 1.5) : 1);
    sources.push({ file, score, packageFolder, isEntryPoint, codeBytes: survey.codeBytes });
  });
  return { sources, surveys, usage };
}

const rankings = new WeakMap<Codebase, Promise<Ranking>>();

/** Scores every source file, once per commit: the pages of a deep wiki share the result. */
export function rankSources(codebase: Codebase): Promise<Ranking> {
  const ranking = (process.env.NOMEMO ? undefined : rankings.get(codebase)) ?? rank(codebase);
  rankings.set(codebase, ranking);
  return ranking;
}
