// How many planted faults verification catches, and which of a draft's own references it flags.
// npx tsx test/bench/verification.ts <clone> <draft.md> [<clone> <draft.md> ...]
import { readFileSync } from "node:fs";
import { DEFAULT_CONFIG } from "../../src/config/repository.ts";
import { verifyTexts } from "../../src/pipeline/verify.ts";
import { buildSnapshot } from "../../src/snapshot/build.ts";
import { openLocalRepository } from "../../src/source/local.ts";
import { openCodebase } from "../../src/source/open-codebase.ts";
import { anchorsOf, headingsOf } from "../../src/wiki/markdown.ts";
import { readUntrusted } from "../../src/wiki/safety/secrets.ts";
import { createContext } from "../../src/wiki/verify/context.ts";
import { review, tally } from "../../src/wiki/verify/review.ts";
import { plantFaults } from "./verification/faults.ts";

const config = DEFAULT_CONFIG;
const operands = process.argv.slice(2);
if (operands.length === 0 || operands.length % 2 === 1) {
  console.error("Usage: verification.ts <clone> <draft.md> [<clone> <draft.md> ...]");
  process.exit(2);
}

/** Lists every flag, for a reader to label against the code. The lines shown are those of a fresh snapshot. */
async function reviewDraft(draft: string, codebase) {
  const snapshot = await buildSnapshot(codebase, config.snapshot);
  const shown = new Map(snapshot.files.map((file) => [file.path, file.shown]));
  const started = performance.now();
  const { tree } = await readUntrusted(draft);
  const anchors = anchorsOf(headingsOf(tree));
  const reviews = await review(
    [tree],
    createContext({ codebase, path: config.path, webUrl: undefined, isEnglish: true, anchors, shown }),
  );
  const milliseconds = Math.round(performance.now() - started);

  const flags = reviews.flatMap(({ findings }) => findings).filter(({ verdict }) => verdict.kind !== "sound");
  for (const { reference, verdict } of flags) console.log(`${verdict.kind}: ${reference.text}: ${verdict.reason}`);
  const count = (kind) => flags.filter(({ verdict }) => verdict.kind === kind).length;
  const uncited = reviews.filter(({ doubt }) => doubt).length;
  return {
    references: tally(reviews).checked,
    broken: count("broken"),
    corrected: count("misplaced"),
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
for (let index = 0; index < operands.length; index += 2) {
  const [clone, draftPath] = operands.slice(index);
  const repository = await openLocalRepository(clone);
  const codebase = await openCodebase({ repository, commit: await repository.resolve("HEAD"), config });
  const draft = readFileSync(draftPath, "utf8");
  console.log(`\n${draftPath} at ${codebase.commit.slice(0, 7)}`);
  drafts[draftPath] = await reviewDraft(draft, codebase);
  await catchFaults(draft, codebase, faults);
}
console.table(drafts);
console.table(Object.fromEntries(Object.entries(faults).sort()));
