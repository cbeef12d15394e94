// Replays a repository's last 200 first-parent commits against a wiki written for the commit before them.
// npx tsx test/bench/replay.ts <clone> <draft.md> [<clone> <draft.md> ...]
// Each draft is a model's answer for HEAD~200. Set REPLAY_PROMPTS to a folder to keep the prompts, and REPLAY_COMMITS to stop early.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { WikiError } from "../../src/errors.ts";
import { planUpdate } from "../../src/wiki/plan/index.ts";
import { layOut } from "../../src/wiki/plan/pages/layout.ts";
import { PageWriter } from "../../src/wiki/write/page-writer.ts";
import { updateWiki } from "../wiki/fixture.ts";
import { edit } from "./replay/editor.ts";
import { createOracle } from "./replay/oracle.ts";
import { bytesOf, modelOf, openSetting, operands, WIKI } from "./replay/setting.ts";

/** A whole draft's prompt barely changes from one commit to the next, so it is measured at every twentieth. */
const SAMPLE_EVERY = 20;

async function regenerationBytes({ commits, runAt }) {
  const sizes = [];
  for (const commit of commits.filter((_, index) => index % SAMPLE_EVERY === 1)) {
    const run = await runAt(commit, undefined);
    const layout = await layOut(run);
    sizes.push(bytesOf(await new PageWriter(run, layout).request(layout.front, { corrections: [] })));
  }
  return Math.round((sizes.reduce((sum, size) => sum + size) / sizes.length) * (commits.length - 1));
}

function keepPrompts(name, index, wiki, requests) {
  const folder = process.env.REPLAY_PROMPTS;
  if (!folder || requests.length === 0) return;
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    join(folder, `${name}-${index}.txt`),
    requests.map(({ system, prompt }) => `${system}\n\n${prompt}`).join("\n\n"),
  );
  writeFileSync(join(folder, `${name}-${index}.md`), wiki);
}

async function update(run) {
  try {
    return (await updateWiki(run)).files[0]?.content;
  } catch (error) {
    if (error instanceof WikiError && error.code === "unusable-draft") return undefined;
    throw error;
  }
}

async function replay(setting) {
  const { name, commits, git, runAt } = setting;
  const counts = { commits: commits.length - 1, quiet: 0, changed: 0, bytes: 0, broken: 0, unreported: 0 };
  let { wiki } = setting;
  const missingReferences = createOracle(git);
  // Such as `Promise`: legitimate words that were never the repository's own.
  const neverThere = missingReferences(wiki, commits[0]);
  for (const [index, commit] of [...commits.entries()].slice(1)) {
    const requests = [];
    const run = await runAt(
      commit,
      wiki,
      modelOf((request) => requests.push(request) && edit(request)),
    );
    const missing = missingReferences(wiki, commit).filter((reference) => !neverThere.includes(reference));
    const reported = missing.length > 0 ? JSON.stringify((await planUpdate(run)).broken) : "";
    const unreported = missing.filter((reference) => !reported.includes(reference));
    if (unreported.length > 0) console.log(`${name} ${commit}: not reported: ${unreported}`);

    const updated = await update(run);
    keepPrompts(name, index, wiki, requests);
    wiki = updated ?? wiki;
    counts.quiet += Number(requests.length === 0);
    counts.changed += Number(updated !== undefined);
    counts.bytes += requests.reduce((sum, request) => sum + bytesOf(request), 0);
    counts.broken += missing.length;
    counts.unreported += unreported.length;
  }
  const citations = (text) => text.match(/#L\d/g).length;
  console.log(`${name}: ${WIKI} began with ${citations(setting.wiki)} citations and ends with ${citations(wiki)}`);
  return { ...counts, regenerating: await regenerationBytes(setting) };
}

const rows = {};
for (const operand of operands("replay.ts")) {
  const setting = await openSetting(operand);
  rows[setting.name] = await replay(setting);
}
const all = Object.values(rows);
rows.all = Object.fromEntries(Object.keys(all[0]).map((key) => [key, all.reduce((sum, row) => sum + row[key], 0)]));
for (const row of Object.values(rows)) {
  Object.assign(row, {
    quietShare: `${((100 * row.quiet) / row.commits).toFixed(1)}%`,
    byteShare: `1/${Math.floor(row.regenerating / row.bytes)}`,
  });
}
console.table(rows);
process.exitCode = rows.all.unreported > 0 ? 1 : 0;
