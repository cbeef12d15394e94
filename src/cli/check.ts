import { resolve } from "node:path";
import { locateWiki } from "../code/former-wiki.ts";
import { openLocalRepository } from "../code/git/local.ts";
import { readWikiAt } from "../code/wiki-files.ts";
import { readCommandEnvironment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import type { Cache } from "../model/model.ts";
import { comparePlans, type Regression } from "../wiki/plan/compare.ts";
import { planUpdate, type UpdatePlan } from "../wiki/plan/index.ts";
import { hasBotWiki } from "../wiki/plan/move.ts";
import { distinctReasons } from "../wiki/plan/stale/finding.ts";
import type { WikiAtCommit } from "../wiki/run.ts";
import { pathFromHere } from "./checkout.ts";
import { localRun } from "./local-run.ts";
import { openSource, type SourceOptions } from "./open-source.ts";
import { print, printJson } from "./terminal.ts";

export interface CheckOptions extends SourceOptions {
  base?: string;
  failOn: "stale" | "broken";
}

type Problems = Pick<UpdatePlan, "stale" | "broken">;

/** Only verdicts that the page records count, so that every machine gives the same answer. */
const NO_VERDICTS: Cache = { get: async () => undefined, set: async () => {} };

export async function check(path: string, { json, base, failOn }: CheckOptions): Promise<number> {
  const environment = readCommandEnvironment({ ...process.env, WIKI_MODEL: "none" });
  // An absolute path is never taken for owner/repo, so nothing is fetched.
  const source = await openSource(resolve(path), undefined, environment);
  const wiki = { ...(await localRun(source, { kind: "update" }, environment, () => {})), cache: NO_VERDICTS };
  const here = (page: string): string => (source.isInSubfolder ? pathFromHere(source.workingTree ?? "", page) : page);
  const front = here(wiki.config.path);
  if (!wiki.existing.has(wiki.config.path) && !hasBotWiki(wiki)) {
    throw new WikiError("wiki-state", {
      problem: `There is no wiki at ${front}.`,
      advice: "Write one with wikiwright generate, or set path in .github/wiki.yml.",
    });
  }

  const earlier = base === undefined ? undefined : await planUpdate(await wikiAtBase(resolve(path), base, wiki));
  const plan = await planUpdate(wiki);
  const { stale, broken } = earlier ? problemsOf(await comparePlans(earlier, plan)) : plan;
  if (json) printJson({ stale, broken });
  else if (stale.length > 0 || broken.length > 0) print(describeProblems({ stale, broken }, here));
  else if (earlier) print([`The commits since ${base} made nothing in ${front} stale.`]);
  else print([`${front} is current at ${wiki.codebase.commit.slice(0, 7)}.`]);
  return broken.length > 0 || (failOn === "stale" && stale.length > 0) ? 1 : 0;
}

/** The wiki and the code where `HEAD` left `ref`, so that what happened on `ref` since then is not counted. */
async function wikiAtBase(folder: string, ref: string, head: WikiAtCommit): Promise<WikiAtCommit> {
  const repository = await openLocalRepository(folder);
  const tip = await repository.resolve(ref);
  const commit = tip && (await repository.mergeBase(tip, head.codebase.commit));
  const codebase = commit ? await head.codebase.at(commit) : undefined;
  if (codebase) {
    const config = await locateWiki(repository, codebase.commit, head.config);
    const existing = await readWikiAt(repository, codebase.commit, config);
    return { ...head, codebase, config, existing, isInWorkingTree: undefined };
  }
  throw new WikiError("source", {
    problem: tip ? `${ref} and HEAD have no commit in common here.` : `There is no branch, tag or commit named ${ref}.`,
    advice: "Check the spelling of --base, and fetch the whole history: fetch-depth: 0 for actions/checkout.",
  });
}

function problemsOf(regressions: readonly Regression[]): Problems {
  const sections = new Map<string, Regression[]>();
  for (const each of regressions.filter(({ isCertain, finding }) => !isCertain || finding)) {
    const key = `${each.page}\n${each.section}`;
    sections.set(key, [...(sections.get(key) ?? []), each]);
  }
  const stale = [...sections.values()].flatMap((own) => {
    const reasons = distinctReasons(own.map(({ reason }) => reason)).map(({ text }) => text);
    return own.slice(0, 1).map(({ page, section }) => ({ page, section, reasons }));
  });
  return { stale, broken: regressions.flatMap(({ broken }) => broken ?? []) };
}

function describeProblems({ stale, broken }: Problems, here: (page: string) => string): string[] {
  return [
    ...stale.flatMap(({ page, section, reasons }) => [
      `Stale: ${here(page)}${section === page ? "" : `, ${section}`}`,
      ...reasons.map((reason) => `  ${reason}`),
    ]),
    ...broken.map(({ page, reference, reason }) => `Broken: ${here(page)}, ${reference}: ${reason}`),
    "wikiwright generate updates the bot's text; people's text is theirs to mend.",
  ];
}
