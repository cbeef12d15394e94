// Times `wikiwright snapshot`, cold and after a one-file commit, beside `repomix --compress`.
// usage: npm run build && npx tsx test/bench/snapshot.ts [--repomix <its executable>] <repository>...
import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { temporaryFolder } from "../support/repository.ts";
import { CLI, describe, measure, medianOf } from "./snapshot-measure.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { repomix: { type: "string" }, runs: { type: "string", default: "3" } },
});
const runs = Number(values.runs);

for (const repository of positionals) {
  const dir = temporaryFolder();
  const git = (...args: string[]) => execFileSync("git", args, { cwd: dir, stdio: "pipe" });
  execFileSync("git", ["clone", "--quiet", repository, dir]);

  let dataDir = "";
  const snapshot = () => measure([CLI, "snapshot", dir, "--json"], { WIKI_DATA_DIR: dataDir });
  let changed = "";
  const cold = await medianOf(runs, async () => {
    dataDir = temporaryFolder();
    const result = await snapshot();
    // The costliest case: the file that gets the most room must be parsed again.
    const files = JSON.parse(result.stdout).files.filter(({ path }) => /\.([jt]s|py|rb|go|rs|java|c)$/.test(path));
    changed = files[0].path;
    return result;
  });
  const warm = await medianOf(runs, () => {
    appendFileSync(join(dir, changed), "\n");
    git("-c", "user.name=Bench", "-c", "user.email=bench@example.com", "commit", "--quiet", "-am", "Change one file");
    return snapshot();
  });
  console.log(`${repository}\n  cold     ${describe(cold)}\n  warm     ${describe(warm)}`);

  const { repomix } = values;
  if (repomix) {
    const output = join(temporaryFolder(), "packed.xml");
    const theirs = await medianOf(runs, () => measure([repomix, dir, "--compress", "--quiet", "--output", output]));
    console.log(`  repomix  ${describe(theirs)}  (${(theirs.seconds / cold.seconds).toFixed(1)} times our cold time)`);
  }
}
