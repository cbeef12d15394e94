// How often the module diagram changes over a repository's recent history.
// npx tsx test/bench/verification-diagram.ts <clone> [<clone> ...]
import { execFileSync } from "node:child_process";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { openCodebase } from "../../src/code/open-codebase.ts";
import { DEFAULT_CONFIG } from "../../src/config/repository.ts";
import { moduleDiagram } from "../../src/wiki/diagram/modules.ts";
import { temporaryFolder } from "../support/repository.ts";

const COMMITS = 100;

for (const clone of process.argv.slice(2)) {
  const log = execFileSync("git", ["rev-list", "--first-parent", `-${COMMITS + 1}`, "HEAD"], {
    cwd: clone,
    encoding: "utf8",
  });
  const repository = await openLocalRepository(clone);
  const cacheDir = temporaryFolder();
  const diagrams = [];
  for (const commit of log.trim().split("\n")) {
    diagrams.push(await moduleDiagram(await openCodebase({ repository, commit, config: DEFAULT_CONFIG, cacheDir })));
  }
  const changes = diagrams.filter((diagram, index) => index > 0 && diagram !== diagrams[index - 1]).length;
  const count = (pattern: RegExp) => diagrams[0]?.match(pattern)?.length ?? 0;
  console.log(
    `${clone}: ${count(/^ +\w+\[/gm)} nodes, ${count(/-->/g)} arrows; changed in ${changes} of ${diagrams.length - 1} commits`,
  );
}
