import { WikiError } from "../../errors.ts";
import type { GitFailure } from "./process.ts";

/** Git's own account of a failure, as one short line without credentials. */
export function gitsWords(failure: GitFailure): string {
  const lines = failure.stderr.split(/[\r\n]+/).filter((line) => line.trim() !== "");
  const line = lines.find((candidate) => /^(fatal|error):/.test(candidate)) ?? lines[0] ?? "it was stopped";
  return line
    .replace(/^(fatal|error): /, "")
    .replace(/:\/\/[^/\s]*@/g, "://")
    .replace(/\p{Cc}/gu, "")
    .replace(/\.$/, "")
    .slice(0, 300);
}

export function missingBlob(path: string): WikiError {
  return new WikiError("source", {
    problem: `${path} is missing from git's objects.`,
    advice: "Try again. For a local checkout, run `git fsck`.",
    retryAfterSeconds: 15,
  });
}
