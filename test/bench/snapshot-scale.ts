// Snapshots made-up repositories of growing size, and one past the limit.
// usage: npm run build && npx tsx test/bench/snapshot-scale.ts
import { execFileSync } from "node:child_process";
import { MAX_FILES } from "../../src/code/git/tree.ts";
import { temporaryFolder } from "../support/repository.ts";
import { CLI, describe, measure } from "./snapshot-measure.ts";

const pathOf = (index: number) => `packages/p${index % 50}/src/area${Math.floor(index / 2500)}/unit${index}.ts`;

function sourceOf(index: number) {
  const others = [index >> 1, index >> 2, index >> 3];
  const imports = others.map((other) => `import { runUnit${other} } from "../../../../${pathOf(other)}";`);
  const steps = Array.from(
    { length: 8 },
    (_, step) =>
      `function step${step}(input: number): number {\n  return runUnit${others[step % 3]}(input + ${step});\n}`,
  );
  return [...imports, ...steps, `/** Runs unit ${index}. */\nexport const runUnit${index} = step0;\n`].join("\n");
}

function makeRepository(fileCount: number, contentOf: (index: number) => string) {
  const dir = temporaryFolder();
  const files = Array.from({ length: fileCount }, (_, index) => {
    const content = contentOf(index);
    return `M 100644 inline ${pathOf(index)}\ndata ${content.length}\n${content}\n`;
  });
  const input = `commit refs/heads/main\ncommitter Bench <bench@example.com> 0 +0000\ndata 0\n${files.join("")}`;
  execFileSync("git", ["init", "--quiet", "--initial-branch=main", dir]);
  execFileSync("git", ["fast-import", "--quiet", "--depth=0"], { cwd: dir, input });
  return dir;
}

/** The longest that the calling thread goes without a turn of its event loop. */
async function longestStall(dir: string) {
  const built = (path: string) => JSON.stringify(new URL(`../../dist/${path}.js`, import.meta.url).href);
  const script = `
    import { monitorEventLoopDelay } from "node:perf_hooks";
    import { DEFAULT_CONFIG as config } from ${built("config/repository")};
    import { buildSnapshot } from ${built("code/snapshot/build")};
    import { openLocalRepository } from ${built("code/git/local")};
    import { openCodebase } from ${built("code/open-codebase")};
    const delays = monitorEventLoopDelay({ resolution: 1 });
    delays.enable();
    const repository = await openLocalRepository(process.argv[1]);
    const commit = await repository.resolve("HEAD");
    await buildSnapshot(await openCodebase({ repository, commit, config }), config.snapshot);
    console.log(Math.round(delays.max / 1e6));`;
  return Number((await measure(["--input-type=module", "--eval", script, dir])).stdout);
}

const snapshot = (dir: string, status = 0) =>
  measure([CLI, "snapshot", dir, "--json"], { WIKI_DATA_DIR: temporaryFolder() }, status);

for (const fileCount of [12_500, 25_000, 50_000]) {
  const dir = makeRepository(fileCount, sourceOf);
  console.log(`${fileCount} files: ${describe(await snapshot(dir))}, longest stall ${await longestStall(dir)} ms`);
}
const tooLarge = makeRepository(MAX_FILES + 1, () => "export {};\n");
console.log(`${MAX_FILES + 1} files: refused in ${describe(await snapshot(tooLarge, 2))}`);
