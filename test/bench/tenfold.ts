// Updates a deep wiki after one push, at the usual size and at ten times that, with the built command and the scripted
// author. It passes when time and memory grow no faster than the input. Linux only.
// Usage: npm run build && npx tsx test/bench/tenfold.ts [runs = 5]
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { stringify } from "yaml";
import { statedValue } from "../e2e/support/shortlink.ts";
import { createAuthor } from "../sandbox/author/author.ts";
import { startClaude } from "../sandbox/claude/server.ts";
import { childrenOf, processorSecondsOf } from "./processes.ts";
import { CLI, measure } from "./snapshot-measure.ts";

interface Size {
  pages: number;
  filesPerPage: number;
  changedPerPage: number;
}

type Cost = Record<"wall" | "processor" | "megabytes" | "calls", number>;

const FACTOR = 10;
const USUAL: Size = { pages: 3, filesPerPage: 20, changedPerPage: 10 };
const TENFOLD: Size = { ...USUAL, pages: USUAL.pages * FACTOR };
/** The least update that loads all that the others load: git, a parser and the model's client. */
const START_UP: Size = { pages: 1, filesPerPage: 1, changedPerPage: 1 };

const [runs = 5] = process.argv.slice(2).map(Number);
const changedIn = ({ pages, changedPerPage }: Size): number => pages * changedPerPage;
const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
/** The scripted author knows constants by names without digits. */
const letters = (number: number): string => String.fromCharCode(97 + Math.floor(number / 26), 97 + (number % 26));
const partOf = (page: number): string => `part-${letters(page)}`;
const constantOf = (page: number, file: number): string => `${letters(page)}_${letters(file)}_limit`.toUpperCase();

/** About 2 KB, with one constant that the wiki states. It imports its neighbour and a file of the part before. */
function source(page: number, file: number, value: number): string {
  const nameOf = (page: number, file: number): string => `take_${letters(page)}_${letters(file)}`;
  const used = [
    ...(file > 0 ? [{ name: nameOf(page, file - 1), from: `./${letters(file - 1)}.js` }] : []),
    ...(page > 0 ? [{ name: nameOf(page - 1, file), from: `../${partOf(page - 1)}/${letters(file)}.js` }] : []),
  ];
  const steps = range(12).map(
    (step) =>
      `function step${step}(items) {\n  const kept = items.filter((item) => item.weight > ${step});\n` +
      `  return kept.map((item) => ({ ...item, rank: item.rank + ${step} }));\n}`,
  );
  const calls = [...range(12).map((step) => `step${step}`), ...used.map(({ name }) => name)].join(", ");
  return [
    ...used.map(({ name, from }) => `import { ${name} } from "${from}";`),
    `const ${constantOf(page, file)} = ${value};`,
    `export function ${nameOf(page, file)}(items) {\n  const steps = [${calls}];\n` +
      `  return steps.reduce((rest, step) => step(rest), items).slice(0, ${constantOf(page, file)});\n}`,
    ...steps,
    "",
  ].join("\n\n");
}

function sources(pages: number, files: number, value: number): [string, string][] {
  return range(pages).flatMap((page) =>
    range(files).map((file): [string, string] => [
      `src/${partOf(page)}/${letters(file)}.js`,
      source(page, file, value),
    ]),
  );
}

function commit(dir: string, files: [string, string][]): void {
  for (const [path, text] of files) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text);
  }
  const git = (...args: string[]): unknown => execFileSync("git", ["-C", dir, ...args]);
  git("add", "--all");
  git("-c", "user.name=Bench", "-c", "user.email=bench@example.com", "commit", "--quiet", "--message", "Change");
}

/** Parser processes outlive the command by a moment, so their time is sampled: nobody waits for them. */
async function generate(folder: string): Promise<Cost> {
  const env = {
    ANTHROPIC_API_KEY: "sandbox",
    ANTHROPIC_BASE_URL: claude.url,
    WIKI_DATA_DIR: join(folder, "data"),
    WIKI_MAX_RUN_USD: "1000",
  };
  claude.requests.length = 0;
  const before = processorSecondsOf(process.pid).children;
  const others = childrenOf(process.pid);
  let unwaited = 0;
  const sampler = setInterval(() => {
    const helpers = childrenOf(process.pid).flatMap((pid) => (others.includes(pid) ? [] : childrenOf(pid)));
    if (helpers.length > 0) unwaited = helpers.reduce((sum, pid) => sum + processorSecondsOf(pid).own, 0);
  }, 50);
  const args = [CLI, "generate", join(folder, "repository"), "--json"];
  const { seconds, megabytes } = await measure(args, env).finally(() => clearInterval(sampler));
  const processor = processorSecondsOf(process.pid).children - before + unwaited;
  return { wall: seconds, processor, megabytes, calls: claude.requests.length };
}

/** A folder with a repository, just after the push, and the cache that writing its wiki left. */
async function prepare({ pages, filesPerPage, changedPerPage }: Size): Promise<string> {
  const folder = mkdtempSync(join(root, "prepared-"));
  const dir = join(folder, "repository");
  execFileSync("git", ["init", "--quiet", "--initial-branch=main", dir]);
  execFileSync("git", ["-C", dir, "remote", "add", "origin", "https://github.com/example/parts.git"]);
  const listed = range(pages).map((page) => ({ title: partOf(page), paths: [`src/${partOf(page)}/**`] }));
  commit(dir, [
    ["README.md", "# Parts\n\nRanks items, in many parts.\n"],
    ["package.json", '{\n  "name": "parts",\n  "type": "module"\n}\n'],
    [".github/wiki.yml", stringify({ depth: "deep", pages: listed })],
    ...sources(pages, filesPerPage, 5),
  ]);
  await generate(folder);
  commit(dir, []);
  commit(dir, sources(pages, changedPerPage, 7));
  return folder;
}

/** Throws unless every page now states every value as it is, so that no size is quick for having done less. */
async function update(prepared: string, { pages, filesPerPage, changedPerPage }: Size): Promise<Cost> {
  const folder = mkdtempSync(join(root, "run-"));
  cpSync(prepared, folder, { recursive: true });
  const cost = await generate(folder);
  for (const page of range(pages)) {
    const text = readFileSync(join(folder, "repository/docs/wiki", `${partOf(page)}.md`), "utf8");
    const isTrue = (file: number): boolean =>
      statedValue(text, constantOf(page, file)) === (file < changedPerPage ? 7 : 5);
    if (!range(filesPerPage).every(isTrue)) throw new Error(`The page on ${partOf(page)} is not true:\n${text}`);
  }
  return cost;
}

function combine(valueFor: (key: keyof Cost) => number): Cost {
  const [wall, processor] = [valueFor("wall"), valueFor("processor")];
  return { wall, processor, megabytes: valueFor("megabytes"), calls: valueFor("calls") };
}

function median(costs: Cost[]): Cost {
  return combine((key) => costs.map((cost) => cost[key]).sort((a, b) => a - b)[Math.floor(costs.length / 2)] ?? 0);
}

function printRow(name: string, { wall, processor, megabytes, calls }: Cost): void {
  console.log(
    `| ${name} | ${wall.toFixed(2)} | ${processor.toFixed(2)} | ${megabytes.toFixed(1)} | ${calls.toFixed(1)} |`,
  );
}

const root = mkdtempSync(join(tmpdir(), "wikiwright-tenfold-"));
const claude = await startClaude();
claude.answer(createAuthor({ reads: true }));
try {
  const trials: { size: Size; prepared: string; costs: Cost[] }[] = [];
  for (const size of [START_UP, USUAL, TENFOLD]) trials.push({ size, prepared: await prepare(size), costs: [] });
  // The sizes take turns, so that a change in the machine's load falls on all of them.
  for (const _ of range(runs)) for (const { size, prepared, costs } of trials) costs.push(await update(prepared, size));
  const [startUp, usual, tenfold] = trials.map(({ costs }) => median(costs)) as [Cost, Cost, Cost];
  const net = (gross: Cost): Cost => combine((key) => gross[key] - startUp[key]);
  const growth = (from: Cost, to: Cost): Cost => combine((key) => to[key] / from[key]);
  const [gross, netGrowth] = [growth(usual, tenfold), growth(net(usual), net(tenfold))];

  console.log(`| Median of ${runs} | Wall, s | Processor, s | Peak, MB | Model calls |\n|---|--:|--:|--:|--:|`);
  printRow("Start-up: one page, one changed file", startUp);
  printRow("3 pages, 30 changed files of 60", usual);
  printRow("30 pages, 300 changed files of 600", tenfold);
  printRow("Growth, times", gross);
  printRow("3 pages, net of start-up", net(usual));
  printRow("30 pages, net of start-up", net(tenfold));
  printRow("Net growth, times", netGrowth);

  // Start-up has a page and a changed file of its own, so net of it the input grows more than tenfold. A cost that is
  // linear in both grows by something between these two.
  const netOf = (count: (size: Size) => number): number =>
    (count(TENFOLD) - count(START_UP)) / (count(USUAL) - count(START_UP));
  const [netFiles, netPages] = [netOf(changedIn), netOf(({ pages }) => pages)];
  // A net figure below zero is noise, and shows nothing.
  const missed = (["wall", "processor", "megabytes"] as const).filter(
    (key) => !(gross[key] <= FACTOR && netGrowth[key] > 0 && netGrowth[key] <= netPages),
  );
  console.log(`\nThe input grew ${FACTOR} times; net, ${netFiles.toFixed(1)} times in files and ${netPages} in pages.`);
  console.log(
    missed.length > 0 ? `Grew faster than the input: ${missed.join(", ")}` : "Nothing grew faster than the input.",
  );
  process.exitCode = missed.length > 0 ? 1 : 0;
} finally {
  await claude.close();
  rmSync(root, { recursive: true, force: true });
}
