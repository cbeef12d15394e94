import type { Codebase, CodeFile, Scan } from "../../codebase.ts";
import { bestPaced, forEachPaced } from "../../pace.ts";
import { depthOf, foldersAbove } from "../../paths.ts";
import { centralityOf } from "./centrality.ts";
import { NameUsage } from "./usage.ts";

export interface Ranked {
  file: CodeFile;
  score: number;
}

export interface RankedSource extends Ranked {
  /** The folder of the nearest manifest. */
  packageFolder: string;
  codeBytes: number;
  /** Set if a program starts here, or a manifest declares it as the way in. */
  entry: "program" | "library" | undefined;
}

export interface Ranking {
  sources: RankedSource[];
  surveys: ReadonlyMap<string, Scan>;
  usage: NameUsage;
}

/** A file earns a place in two ways: by how much of the work it does, and by how well known its names are. */
interface Measured extends Omit<RankedSource, "score"> {
  work: number;
  renown: number;
}

const PATH_RULES: [pattern: RegExp, factor: number][] = [
  [/(^|\/)(src|lib|app|pkg|internal|cmd|include|Sources)\//, 1.2],
  [/(^|\/)(index|main|mod|lib|app|server|cli|core|__init__)\.\w+$/i, 1.15],
  [/[/-]testing(-\w+)?\//, 0.5],
  [/\.d\.[cm]?ts$|\.pyi$/, 0.6],
  [
    /(^|\/)(migrations?|migrate|locales?|i18n|templates|stubs|mocks?|deprecated|contrib|tools|assets|static|public)\//i,
    0.5,
  ],
  [/(^|[/_-])(test_?utils?|test_?helpers?|mocks?|fakes?)[._]|bench(mark)?s?\.\w+$/i, 0.5],
];
const MAIN_FILE = /(^|\/)(main|__main__|Program|cli)\.\w+$/;
const ENTRY_POINT_FACTOR = 1.5;
const RENOWN_WEIGHT = 1.25;
const DEPTH_FACTOR = 0.97;
/** Both measures are scaled by the file at this rank, about where the places run out. */
const YARDSTICK_RANK = 30;

function pathFactor({ file, packageFolder, entry }: Measured): number {
  // Java's package folders are not depth.
  const depth = depthOf(file.path.slice(packageFolder.length).replace(/src\/main\/.*\//, "src/"));
  const factors = PATH_RULES.filter(([pattern]) => pattern.test(file.path)).map(([, factor]) => factor);
  return factors.reduce(
    (product, factor) => product * factor,
    DEPTH_FACTOR ** depth * (entry ? ENTRY_POINT_FACTOR : 1),
  );
}

function entryKind(path: string, declared: ReadonlySet<string>): RankedSource["entry"] {
  if (MAIN_FILE.test(path)) return "program";
  return declared.has(path) ? "library" : undefined;
}

/** Logic, not bulk: a long table has many bytes but few distinct names. */
function substanceOf({ codeBytes, uses }: Scan): number {
  return (codeBytes * (uses.length + 1)) ** 0.6;
}

async function measure(codebase: Codebase, surveys: Ranking["surveys"], usage: NameUsage): Promise<Measured[]> {
  const [graph, manifests] = await Promise.all([codebase.imports(), codebase.manifests()]);
  const centrality = await centralityOf(graph);
  const entryPoints = new Set(manifests.flatMap((manifest) => manifest.entryPoints));
  const packages = manifests.filter(({ path }) => codebase.files.get(path)?.role === "manifest");
  const packageFolders = new Set(packages.map((manifest) => manifest.folder));

  const programs = [...graph.keys()].filter((path) => MAIN_FILE.test(path));
  const startedByProgram = new Set(programs.flatMap((path) => graph.get(path) ?? []));

  const measured: Measured[] = [];
  await forEachPaced(surveys, ([path, survey]) => {
    const file = codebase.files.get(path);
    if (!file || survey.unreadable) return;
    const connections = (1 + centrality(path)) ** 0.15 * (1 + (graph.get(path)?.length ?? 0)) ** 0.4;
    measured.push({
      file,
      packageFolder: foldersAbove(path).find((folder) => packageFolders.has(folder)) ?? "",
      codeBytes: survey.codeBytes,
      entry: entryKind(path, entryPoints),
      work: substanceOf(survey) * connections * (startedByProgram.has(path) ? ENTRY_POINT_FACTOR : 1),
      renown: Math.hypot(...survey.defines.map((name) => usage.fame(name))) * (1 + survey.commentBytes) ** 0.3,
    });
  });
  return measured;
}

async function yardstick(values: number[]): Promise<number> {
  const count = Math.min(YARDSTICK_RANK, Math.ceil(values.length / 2));
  const best = await bestPaced(
    values.map((score) => ({ score })),
    count,
  );
  return best.findLast(({ score }) => score > 0)?.score ?? 1;
}

async function rank(codebase: Codebase): Promise<Ranking> {
  const paths = [...codebase.files.values()].filter((file) => file.role === "source").map((file) => file.path);
  const surveying = codebase.scan(paths);
  const [surveys, usage] = await Promise.all([surveying, NameUsage.measure(codebase, surveying)]);
  const measured = await measure(codebase, surveys, usage);
  const usualWork = await yardstick(measured.map(({ work }) => work));
  const usualRenown = await yardstick(measured.map(({ renown }) => renown));

  const sources: RankedSource[] = [];
  await forEachPaced(measured, (source) => {
    const merit = source.work / usualWork + RENOWN_WEIGHT * (source.renown / usualRenown);
    sources.push({ ...source, score: merit * pathFactor(source) });
  });
  return { sources, surveys, usage };
}

const rankings = new WeakMap<Codebase, Promise<Ranking>>();

/** Scores every source file, once per commit: the pages of a deep wiki share the result. */
export function rankSources(codebase: Codebase): Promise<Ranking> {
  const ranking = rankings.get(codebase) ?? rank(codebase);
  rankings.set(codebase, ranking);
  return ranking;
}
