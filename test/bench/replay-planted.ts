// Plants one change at a time in the code that a wiki speaks of, and counts those that `check` finds.
// npx tsx test/bench/replay-planted.ts <clone> <draft.md> [<clone> <draft.md> ...], as for replay.ts
// Set PLANTED to a word, such as "behaviour", to plant only the kinds that hold it.
import { planUpdate } from "../../src/wiki/plan/index.ts";
import { behaviourPlants } from "./replay/behaviour.ts";
import { plantsFor } from "./replay/plants.ts";
import { openSetting, operands } from "./replay/setting.ts";

function commitOn(parent, files, git) {
  const changes = Object.entries(files).map(
    ([path, text]) => `M 644 inline ${path}\ndata ${Buffer.byteLength(text)}\n${text}\n`,
  );
  const header = `commit refs/heads/planted\ncommitter Test <test@example.com> 0 +0000\ndata 0\nfrom ${parent}\n`;
  git(["fast-import", "--quiet", "--force"], { input: header + changes.join("") });
  return git(["rev-parse", "planted"]).trim();
}

const rows = {};
for (const operand of operands("replay-planted.ts")) {
  const { name, git, commits, runAt, wiki } = await openSetting(operand);
  const { codebase } = await runAt(commits[0], wiki);
  const plants = [...(await behaviourPlants(wiki, codebase)), ...(await plantsFor(wiki, codebase))];
  for (const { kind, about, line, files } of plants.filter((plant) => plant.kind.includes(process.env.PLANTED ?? ""))) {
    const { stale, pages } = await planUpdate(await runAt(commitOn(commits[0], files, git), wiki));
    const reasons = stale.flatMap((section) => section.reasons);
    const isDoubted = pages[0].items.some(({ finding }) => line && finding?.block?.text.includes(line));
    const isNamed = about === undefined ? reasons.length === 0 : reasons.some((reason) => reason.includes(about));
    const isRight = line ? isDoubted : isNamed;
    if (!isRight)
      console.log(`${name}: wrong on ${kind} in ${Object.keys(files)}: ${about ?? ""} ${JSON.stringify(reasons)}`);
    rows[kind] ??= { planted: 0, right: 0 };
    rows[kind].planted += 1;
    rows[kind].right += Number(isRight);
  }
}
console.table(rows);
process.exitCode = Object.values(rows).every(({ planted, right }) => planted === right) ? 0 : 1;
