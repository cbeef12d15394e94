import type { Codebase, CodeFile, ImportGraph, Scan } from "../../codebase.ts";
import { bestPaced, forEachPaced } from "../../pace.ts";
import { depthOf, foldersAbove } from "../../paths.ts";
import { NameUsage } from "./usage.ts";

export interface Ranked {
  file: CodeFile;
  score: number;
}

export interface RankedSource extends Ranked {
  /** The folder of the nearest manifest. */
  packageFolder: string;
  codeBytes: number;
  /** Set if a program starts here, or a manifest declares it as an entry point. */
  entry: "program" | "library" | undefined;
}

export interface Ranking {
  sources: RankedSource[];
  scans: ReadonlyMap<string, Scan>;
  usage: NameUsage;
}

/** A file's score has two parts: how much logic it holds, and how widely the names it defines are used. */
interface Measured extends Omit<RankedSource, "score"> {
  logic: number;
  popularity: number;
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
const POPULARITY_WEIGHT = 1.25;
const DEPTH_FACTOR = 0.97;
/** Both parts are divided by their value at this rank, which is about the last file that a snapshot shows. */
const REFERENCE_RANK = 30;
const PAGERANK_DAMPING = 0.85;
const PAGERANK_ROUNDS = 12;

/** PageRank over the imports, scaled so that a file nobody imports has about 0.15 and the average is at most 1. */
async function centralityOf(graph: ImportGraph): Promise<(path: string) => number> {
  const indexOf = new Map<string, number>();
  await forEachPaced(graph.keys(), (path) => indexOf.set(path, indexOf.size));
  const edges: number[][] = [];
  await forEachPaced(graph.values(), (targets) => edges.push(targets.map((target) => indexOf.get(target) ?? 0)));

  let ranks = new Float64Array(edges.length).fill(1);
  for (let round = 0; round < PAGERANK_ROUNDS; round++) {
    const next = new Float64Array(edges.length).fill(1 - PAGERANK_DAMPING);
    await forEachPaced(edges.entries(), ([source, targets]) => {
      const share = (PAGERANK_DAMPING * (ranks[source] ?? 0)) / targets.length;
      for (const target of targets) next[target] = (next[target] ?? 0) + share;
    });
    ranks = next;
  }
  return (path) => ranks[indexOf.get(path) ?? -1] ?? 0;
}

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

/** Counts distinct names as well as bytes, so that a long table of data scores low. */
function logicOf({ codeBytes, uses }: Scan): number {
  return (codeBytes * (uses.length + 1)) ** 0.6;
}

async function measure(
  codebase: Codebase,
  graph: ImportGraph,
  { scans, usage }: Omit<Ranking, "sources">,
): Promise<Measured[]> {
  const manifests = await codebase.manifests();
  const centrality = await centralityOf(graph);
  const entryPoints = new Set(manifests.flatMap((manifest) => manifest.entryPoints));
  const packages = manifests.filter(({ path }) => codebase.files.get(path)?.role === "manifest");
  const packageFolders = new Set(packages.map((manifest) => manifest.folder));

  const programs = [...graph.keys()].filter((path) => MAIN_FILE.test(path));
  const startedByProgram = new Set(programs.flatMap((path) => graph.get(path) ?? []));

  const measured: Measured[] = [];
  await forEachPaced(scans, ([path, scan]) => {
    const file = codebase.files.get(path);
    if (!file || scan.unreadable) return;
    const connections = (1 + centrality(path)) ** 0.15 * (1 + (graph.get(path)?.length ?? 0)) ** 0.4;
    measured.push({
      file,
      packageFolder: foldersAbove(path).find((folder) => packageFolders.has(folder)) ?? "",
      codeBytes: scan.codeBytes,
      entry: entryKind(path, entryPoints),
      logic: logicOf(scan) * connections * (startedByProgram.has(path) ? ENTRY_POINT_FACTOR : 1),
      popularity: Math.hypot(...scan.defines.map((name) => usage.popularity(name))) * (1 + scan.commentBytes) ** 0.3,
    });
  });
  return measured;
}

async function referenceValue(values: number[]): Promise<number> {
  const count = Math.min(REFERENCE_RANK, Math.ceil(values.length / 2));
  const best = await bestPaced(
    values.map((score) => ({ score })),
    count,
  );
  return best.findLast(({ score }) => score > 0)?.score ?? 1;
}

async function rank(codebase: Codebase): Promise<Ranking> {
  const paths = [...codebase.files.values()].filter((file) => file.role === "source").map((file) => file.path);
  const scanning = codebase.scan(paths);
  const [scans, usage, graph] = await Promise.all([
    scanning,
    NameUsage.measure(codebase, scanning),
    // It needs the same scans, and is built while the workers go on to the tests and docs.
    scanning.then(() => codebase.imports()),
  ]);
  const measured = await measure(codebase, graph, { scans, usage });
  const referenceLogic = await referenceValue(measured.map(({ logic }) => logic));
  const referencePopularity = await referenceValue(measured.map(({ popularity }) => popularity));

  const sources: RankedSource[] = [];
  await forEachPaced(measured, (source) => {
    const base = source.logic / referenceLogic + POPULARITY_WEIGHT * (source.popularity / referencePopularity);
    sources.push({ ...source, score: base * pathFactor(source) });
  });
  return { sources, scans, usage };
}

const rankings = new WeakMap<Codebase, Promise<Ranking>>();

/** Scores every source file, once per commit: the pages of a deep wiki share the result. */
export function rankSources(codebase: Codebase): Promise<Ranking> {
  const ranking = rankings.get(codebase) ?? rank(codebase);
  rankings.set(codebase, ranking);
  return ranking;
}
