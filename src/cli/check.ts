import { resolve } from "node:path";
import { readEnvironment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import { planUpdate } from "../wiki/plan/index.ts";
import { localRun } from "./local-run.ts";
import { openSource, type SourceOptions } from "./open-source.ts";
import { print, printJson } from "./terminal.ts";

export async function check(path: string, { json }: SourceOptions): Promise<number> {
  const environment = readEnvironment({ ...process.env, WIKI_MODEL: "none" });
  // An absolute path is never taken for owner/repo, so nothing is fetched.
  const source = await openSource(resolve(path), undefined, environment);
  const run = await localRun(source, { kind: "update" }, environment, () => {});
  if (!run.existing.has(run.config.path)) {
    throw new WikiError("wiki-state", {
      problem: `There is no wiki at ${run.config.path}.`,
      advice: "Write one with wikiwright generate, or set path in .github/wiki.yml.",
    });
  }

  const { stale, broken } = await planUpdate(run);
  const isCurrent = stale.length === 0 && broken.length === 0;
  if (json) printJson({ stale, broken });
  else if (isCurrent) print([`${run.config.path} is current at ${run.codebase.commit.slice(0, 7)}.`]);
  else {
    print([
      ...stale.flatMap(({ page, section, reasons }) => [
        `Stale: ${page}, ${section}`,
        ...reasons.map((reason) => `  ${reason}`),
      ]),
      ...broken.map(({ page, reference, reason }) => `Broken: ${page}, ${reference}: ${reason}`),
      "wikiwright generate updates the bot's text; people's text is theirs to mend.",
    ]);
  }
  return isCurrent ? 0 : 1;
}
