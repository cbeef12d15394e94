import { createRequire } from "node:module";
import { WikiError } from "../../errors.ts";

const require = createRequire(import.meta.url);

const MAX_WILDCARDS = 5;
const MAX_WILDCARDS_IN_A_NAME = 3;

function wildcardsIn(text: string): number {
  return text.match(/\*+/g)?.length ?? 0;
}

/** A glob becomes a regular expression whose worst case grows by a power with each wildcard or brace. */
export function isAffordableGlob(glob: string): boolean {
  const isSimpleName = (name: string): boolean => wildcardsIn(name) <= MAX_WILDCARDS_IN_A_NAME;
  return wildcardsIn(glob) <= MAX_WILDCARDS && glob.split("/").every(isSimpleName) && glob.split("{").length <= 5;
}

/** As in .gitignore, a glob without a slash matches at any depth. Parentheses are plain characters. */
export function compileGlob(glob: string, suffix = ""): (path: string) => boolean {
  const trimmed = glob.replace(/\/$/, "");
  const anchored = trimmed.includes("/") ? trimmed.replace(/^\.?\//, "") : `**/${trimmed}`;
  const pattern = (anchored + suffix).replace(/(?<!\\)[()|+]/g, "\\$&") || "**";
  // Loaded on demand: most repositories set no globs.
  const picomatch: typeof import("picomatch") = require("picomatch");
  const matches = picomatch(pattern, { dot: true, noextglob: true, nonegate: true, windows: false });
  return (path) => matches(path);
}

/** Globs from wiki.yml. One that names a folder takes all below it, and a later `!glob` takes files back out. */
export function matchGlobs(globs: readonly string[]): (path: string) => boolean {
  const rules = globs.map((text) => {
    if (!isAffordableGlob(text)) {
      throw new WikiError("config", {
        problem: `The glob ${JSON.stringify(text)} has too many wildcards.`,
        advice: `Use at most ${MAX_WILDCARDS} in a glob, and ${MAX_WILDCARDS_IN_A_NAME} in one name.`,
      });
    }
    const glob = text.replace(/^!(?=.)/, "");
    return { isNegated: glob !== text, tests: [compileGlob(glob), compileGlob(glob, "/**")] };
  });
  return (path) => rules.findLast(({ tests }) => tests.some((test) => test(path)))?.isNegated === false;
}
