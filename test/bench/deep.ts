// How much of a repository a deep wiki covers, and what the first one is estimated to cost.
// npx tsx test/bench/deep.ts <clone>...
import { openLocalRepository } from "../../src/code/git/local.ts";
import { openCodebase } from "../../src/code/open-codebase.ts";
import { repositoryConfigSchema } from "../../src/config/repository.ts";
import { estimateUpdate } from "../../src/wiki/estimate.ts";
import { planUpdate } from "../../src/wiki/plan/index.ts";
import { layOut } from "../../src/wiki/plan/pages/layout.ts";
import { sizeOf } from "../../src/wiki/plan/pages/split.ts";
import { isSignificant } from "../../src/wiki/plan/pages/subsystem.ts";
import { modelAt } from "../model/harness.ts";
import { runOn } from "../wiki/fixture.ts";

for (const path of process.argv.slice(2)) {
  const repository = await openLocalRepository(path);
  const commit = await repository.resolve("HEAD");
  const codebase = await openCodebase({ repository, commit, config: repositoryConfigSchema.parse({}) });
  // The model only lends its price: an estimate makes no call.
  const run = await runOn({ codebase: async () => codebase }, { config: { depth: "deep" }, model: await modelAt("") });

  const { pages } = await layOut(run);
  const sources = [...codebase.files.values()].filter(isSignificant);
  const covered = sources.filter((file) => pages.some((page) => page.covers(file.path)));
  const share = ((100 * sizeOf(covered)) / sizeOf(sources)).toFixed(2);
  const { usd, pages: estimates } = await estimateUpdate(await planUpdate(run), run);
  const costs = `$${usd.toFixed(2)} in all, $${estimates[0].usd.toFixed(2)} for the front page`;
  console.log(`${path}: ${estimates.length} pages, ${share}% of the significant source assigned, ${costs}`);
}
