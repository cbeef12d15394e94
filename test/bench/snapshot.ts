// Times `wikiwright snapshot`, cold and after a one-file commit, beside `repomix --compress`.
// usage: npm run build && npx tsx test/bench/snapshot.ts [--repomix <its executable>] [--runs 5] <repository>...
import { execFileSync } from "node:child_process";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { temporaryFolder } from "../support/repository.ts";
import { CLI, describe, type Measurement, measure, median, summarise } from "./snapshot-measure.ts";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { repomix: { type: "string" }, runs: { type: "string", default: "5" } },
});
const runs = Number(values.runs);

for (const repository of positionals) {
  const dir = temporaryFolder();
  const git = (...args: string[]) => execFileSync("git", args, { cwd: dir, stdio: "pipe" });
  execFileSync("git", ["clone", "--quiet", repository, dir]);

  const snapshot = (dataDir: string, ...flags: string[]) =>
    measure([CLI, "snapshot", dir, ...flags], { WIKI_DATA_DIR: dataDir });
  const pack = (repomix: string) =>
    measure([repomix, dir, "--compress", "--quiet", "--output", join(temporaryFolder(), "packed.xml")]);

  // Untimed. It fills the cache for the warm runs, and finds the file that gets the most room: the costliest to change.
  const warmDir = temporaryFolder();
  const { files } = JSON.parse((await snapshot(warmDir, "--json")).stdout);
  const changed = files.find(({ path }) => /\.([jt]s|py|rb|go|rs|java|c)$/.test(path)).path;

  // In pairs, so that a slow spell of the machine falls on both.
  const [cold, theirs, warm]: Measurement[][] = [[], [], []];
  while (cold.length < runs) {
    cold.push(await snapshot(temporaryFolder()));
    if (values.repomix) theirs.push(await pack(values.repomix));
  }
  while (warm.length < runs) {
    appendFileSync(join(dir, changed), "\n");
    git("-c", "user.name=Bench", "-c", "user.email=bench@example.com", "commit", "--quiet", "-am", "Change one file");
    warm.push(await snapshot(warmDir));
  }

  console.log(`${repository}\n  cold     ${describe(summarise(cold))}\n  warm     ${describe(summarise(warm))}`);
  if (theirs.length === 0) continue;
  const ratios = theirs.map(({ seconds }, index) => seconds / cold[index].seconds);
  const each = ratios.map((ratio) => ratio.toFixed(2)).join(", ");
  console.log(`  repomix  ${describe(summarise(theirs))}`);
  console.log(`  ${median(ratios).toFixed(2)} times faster, the median of ${runs} pairs (${each})`);
}
