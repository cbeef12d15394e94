import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { temporaryFolder } from "./repository.ts";

/** With `path` as its PATH, a program's git commands are recorded. Git's own children are not. */
export function recordGitCalls() {
  const folder = temporaryFolder();
  const log = join(folder, "calls");
  const git = execFileSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).trim();
  writeFileSync(join(folder, "git"), `#!/bin/sh\necho "$1" >> '${log}'\nexec '${git}' "$@"\n`, { mode: 0o755 });
  return {
    path: `${folder}${delimiter}${process.env.PATH}`,
    async during(action: () => unknown): Promise<string[]> {
      writeFileSync(log, "");
      await action();
      return readFileSync(log, "utf8").split("\n").filter(Boolean);
    },
  };
}
