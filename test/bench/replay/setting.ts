import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { openCodebase } from "../../../src/code/open-codebase.ts";
import { DEFAULT_CONFIG } from "../../../src/config/repository.ts";
import { NO_USAGE } from "../../../src/model/model.ts";
import { temporaryFolder } from "../../support/repository.ts";
import { updateWiki } from "../../wiki/fixture.ts";
import { openRemembering } from "./remembering.ts";

const COMMITS = Number(process.env.REPLAY_COMMITS ?? 200);
export const WIKI = DEFAULT_CONFIG.path;

/** The `<clone> <draft.md>` pairs of the command line. */
export function operands(script) {
  const words = process.argv.slice(2);
  if (words.length === 0 || words.length % 2 === 1) {
    console.error(`Usage: ${script} <clone> <draft.md> [<clone> <draft.md> ...]`);
    process.exit(2);
  }
  return words.flatMap((clone, index) => (index % 2 === 0 ? [{ clone, draft: words[index + 1] }] : []));
}

export function bytesOf({ system, shared = "", prompt, reading }) {
  return Buffer.byteLength(system + shared + prompt + (reading ? JSON.stringify(reading.tools) : ""));
}

export function modelOf(answer) {
  return { name: "stand-in", complete: async (request) => answer(request), usage: () => NO_USAGE };
}

/** A scratch copy of a clone, and its commits from `written` on, or else its last 200. */
export async function openHistory(clone, written = undefined) {
  const dir = temporaryFolder();
  execFileSync("git", ["clone", "--quiet", "--bare", "--shared", clone, dir]);
  const git = (args, options = {}) =>
    execFileSync("git", args, { cwd: dir, encoding: "utf8", maxBuffer: 2 ** 28, ...options });
  const history = git(["rev-list", "--first-parent", "HEAD"]).trim().split("\n").reverse();
  const start = written ? history.indexOf(written) : Math.max(0, history.length - 201);
  if (start === -1) throw new Error(`The draft was written for ${written}, which is not in ${clone}`);
  const commits = history.slice(start, start + COMMITS + 1);
  const repository = await openRemembering(dir);
  const name = basename(clone.replace(/\/repo\/?$/, ""));
  const verdicts = new Map();

  async function runAt(commit, wiki, model = undefined) {
    return {
      codebase: await openCodebase({ repository, commit, config: DEFAULT_CONFIG }),
      config: DEFAULT_CONFIG,
      facts: { name },
      webUrl: `https://github.com/example/${name}`,
      existing: new Map(wiki === undefined ? [] : [[WIKI, wiki]]),
      task: { kind: "update" },
      model,
      cache: { get: async (key) => verdicts.get(key), set: async (key, value) => void verdicts.set(key, value) },
      signal: new AbortController().signal,
      progress() {},
    };
  }
  return { name, git, commits, runAt };
}

/** The history from a draft's commit on, and a wiki made from the draft. */
export async function openSetting({ clone, draft }) {
  // A stored draft records the commit that it was written for.
  const record = draft.replace(/\.model-written\.md$/, ".json");
  const written = record !== draft && existsSync(record) && JSON.parse(readFileSync(record, "utf8")).commit;
  const { name, git, commits, runAt } = await openHistory(clone, written);
  const answers = [readFileSync(draft, "utf8")];
  const { files } = await updateWiki(
    await runAt(
      commits[0],
      undefined,
      modelOf(() => answers.shift() ?? ""),
    ),
  );
  return { name, git, commits, runAt, wiki: files[0].content };
}
