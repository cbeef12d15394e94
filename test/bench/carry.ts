// Has a model write a wiki 200 commits ago and carry it to the head, as the App would. Each push is first checked as
// a pull request, and every update is merged at once. The model answers through files, as in relay.ts.
//
//   tsx test/bench/carry.ts <folder> <clone> [commits in each push]
//
// It leaves first.md, last.md, reports.json and edits.json in the folder, for a judge.
import "./relay/patience.mjs";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { assessChange } from "../../src/wiki/impact.ts";
import { memoryCache, modelAt } from "../model/harness.ts";
import { updateWiki } from "../wiki/fixture.ts";
import { startRelay } from "./relay/server.ts";
import { openHistory } from "./replay/setting.ts";

const [folder, clone, step = "1"] = process.argv.slice(2);
if (!clone) throw new Error("usage: carry.ts <folder> <clone>");
const claude = await startRelay(folder);
const { git, commits, runAt } = await openHistory(clone);
const options = { cache: memoryCache(), variables: { WIKI_DEADLINE_SECONDS: "3600" } };
const save = (name, content) => writeFileSync(join(folder, name), content);

/** Asks git alone: a link is outdated when the lines that it shows no longer stand together in their file. */
function countLinks(wiki) {
  const linesAt = (commit, path) => git(["show", `${commit}:${path}`], { stdio: "pipe" }).split("\n");
  const squeezed = (lines) => lines.join("").replace(/\s/g, "");
  const links = [...wiki.matchAll(/\/blob\/([0-9a-f]{40})\/([^#?)]+)[^#)]*#L(\d+)(?:-L(\d+))?/g)];
  const outdated = links.filter(([, commit, file, start, end = start]) => {
    const path = decodeURIComponent(file);
    const isThere = git(["ls-tree", commits.at(-1), "--", path]) !== "";
    const shown = squeezed(linesAt(commit, path).slice(start - 1, end));
    return !isThere || !squeezed(linesAt(commits.at(-1), path)).includes(shown);
  });
  return { links: links.length, outdated: outdated.length };
}

let base = await runAt(commits[0], undefined, await modelAt(claude.url, options));
let wiki = (await updateWiki(base)).files[0].content;
save("first.md", wiki);
const first = claude.bill();
const [reports, edits] = [[], []];
const counts = { pushes: 0, quiet: 0, updates: 0 };
for (const commit of commits.slice(1).filter((_, index) => (index + 1) % Number(step) === 0)) {
  const asked = claude.bill().requests;
  const head = await runAt(commit, wiki, await modelAt(claude.url, options));
  const { impacts } = await assessChange({ ...base, existing: head.existing }, head, head);
  const { files, report } = await updateWiki(head);
  reports.push(...impacts.map((impact) => ({ commit, ...impact })));
  edits.push(...report.changes.map((change) => ({ commit, ...change })));
  wiki = files[0]?.content ?? wiki;
  base = head;
  counts.pushes += 1;
  counts.quiet += Number(claude.bill().requests === asked);
  counts.updates += files.length;
  save("last.md", wiki);
  save("reports.json", JSON.stringify(reports, null, 2));
  save("edits.json", JSON.stringify(edits, null, 2));
  console.error(JSON.stringify(counts));
}
const usd = { first: first.usd, updates: claude.bill().usd - first.usd };
console.log(JSON.stringify({ ...counts, reports: reports.length, usd, ...countLinks(wiki) }));
await claude.close();
