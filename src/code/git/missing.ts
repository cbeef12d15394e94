import { WikiError } from "../../errors.ts";
import { askGit, type GitContext } from "./process.ts";

const BYTES_BY_UNIT: Record<string, number> = { "": 1, k: 1024, m: 1024 ** 2, g: 1024 ** 3 };

export interface PartialClone {
  /** The remote that holds what was left out. */
  remote: string;
  /** With `--filter=blob:limit`, the size from which files were left out. Otherwise any file may be. */
  omitsFromBytes: number;
}

/** Undefined for a clone that should have every object. */
export async function readPartialClone(git: GitContext): Promise<PartialClone | undefined> {
  const keys = String.raw`^(remote\..*\.(promisor|partialclonefilter)|extensions\.partialclone)$`;
  const settings = (await askGit(git, ["config", "--get-regexp", keys])) ?? "";
  const [, promisor, extension] = /^remote\.(.+)\.promisor true$|^extensions\.partialclone (.+)$/m.exec(settings) ?? [];
  const remote = promisor ?? extension;
  const [, limit = "0", unit = ""] = / blob:limit=(\d+)([kmg]?)$/m.exec(settings.toLowerCase()) ?? [];
  return remote ? { remote, omitsFromBytes: Number(limit) * (BYTES_BY_UNIT[unit] ?? 1) } : undefined;
}

/** `problem` says what could not be read; the cause and the mend depend on the kind of clone. */
export function unreadableClone(problem: string, partial: PartialClone | undefined, cause?: unknown): WikiError {
  if (!partial) {
    return new WikiError("source", {
      problem: `${problem} The repository seems to be damaged.`,
      advice: "Run `git fsck` to see what is missing or corrupt, or clone it again.",
      cause,
    });
  }
  return new WikiError("source", {
    problem: `${problem} This is a partial clone, and Wikiwright fetches nothing into it.`,
    advice: `Fetch the rest with \`git fetch --refetch --no-filter ${partial.remote}\`, or clone again without --filter.`,
    cause,
  });
}
