// How many planted faults verification catches, and which of a draft's own references it flags.
// npx tsx test/bench/verification.ts <clone> [<clone> ...], each with full history and named like its repository.
import { readdirSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { openCodebase } from "../../src/code/open-codebase.ts";
import { DEFAULT_CONFIG } from "../../src/config/repository.ts";
import { anchorsOf, headingsOf } from "../../src/wiki/document/markdown.ts";
import { readUntrusted } from "../../src/wiki/safety/untrusted.ts";
import { createContext } from "../../src/wiki/verify/context.ts";
import { verifyTexts } from "../../src/wiki/verify/index.ts";
import { review, tally } from "../../src/wiki/verify/review.ts";
import { plantFaults } from "./verification/faults.ts";

const config = DEFAULT_CONFIG;
const DRAFTS = new URL("verification/drafts/", import.meta.url);

/** Each draft comes with its commit, and the lines that its writer was shown. */
function draftsOf(repository: string) {
  const read = (file: string) => readFileSync(new URL(file, DRAFTS), "utf8");
  const toRange = (range: string) => ({ start: Number(range.split("-")[0]), end: Number(range.split("-")[1]) });
  return readdirSync(DRAFTS)
    .filter((file) => file.endsWith(".json"))
    .map((file) => ({ name: basename(file, ".json"), ...JSON.parse(read(file)) }))
    .filter((draft) => draft.repository === repository)
    .map((draft) => ({
      ...draft,
      text: read(`${draft.name}.model-written.md`),
      shown: new Map(
        Object.entries<string>(draft.shown).map(([path, ranges]) => [path, ranges.split(" ").map(toRange)]),
      ),
    }));
}

/** Lists every flag, for a reader to label against the code. */
async function reviewDraft({ text, shown, wikiPaths }, codebase) {
  const started = performance.now();
  const { tree } = await readUntrusted(text);
  const anchors = anchorsOf(headingsOf(tree));
  const reviews = await review(
    [tree],
    createContext({ codebase, path: config.path, webUrl: undefined, isEnglish: true, anchors, shown, wikiPaths }),
  );
  const milliseconds = Math.round(performance.now() - started);

  const flags = reviews.flatMap(({ results }) => results).filter(({ verdict }) => verdict.kind !== "valid");
  for (const { reference, verdict } of flags) console.log(`${verdict.kind}: ${reference.text}: ${verdict.reason}`);
  const count = (kind) => flags.filter(({ verdict }) => verdict.kind === kind).length;
  const uncited = reviews.filter(({ missingCitation }) => missingCitation).length;
  return {
    references: tally(reviews).checked,
    broken: count("broken"),
    corrected: count("fixable"),
    uncited,
    milliseconds,
  };
}

/** With no model and no record of what was shown, so that each fault must be caught for what it is. */
async function catchFaults(draft: string, codebase, counts) {
  const faults = await plantFaults(draft, codebase);
  const run = { codebase, config, signal: new AbortController().signal };
  const { texts } = await verifyTexts(
    faults.map(({ line }) => line),
    { run, path: config.path },
  );
  for (const [index, { kind, trace }] of faults.entries()) {
    const isCaught = !texts[index].replaceAll("\\", "").includes(trace);
    if (!isCaught) console.log(`missed ${kind}: ${trace}`);
    for (const row of [kind, "all"]) {
      counts[row] ??= { planted: 0, caught: 0 };
      counts[row].planted += 1;
      counts[row].caught += Number(isCaught);
    }
  }
}

const drafts = {};
const faults = {};
for (const clone of process.argv.slice(2)) {
  const repository = await openLocalRepository(clone);
  for (const draft of draftsOf(basename(clone))) {
    const codebase = await openCodebase({ repository, commit: draft.commit, config });
    console.log(`\n${draft.name}`);
    drafts[draft.name] = await reviewDraft(draft, codebase);
    await catchFaults(draft.text, codebase, faults);
  }
}
console.table(drafts);
console.table(Object.fromEntries(Object.entries(faults).sort()));
