import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { devNull } from "node:os";

export function readFixture(path: string): string {
  return readFileSync(new URL(`../../fixtures/released/${path}`, import.meta.url), "utf8");
}

export function git(cwd: string, args: string[], input?: string): void {
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: devNull, GIT_CONFIG_NOSYSTEM: "1" };
  execFileSync("git", args, { cwd, env, input, stdio: "pipe" });
}

/** Gives the repository in `folder` a released history, with the same commit ids. */
export function importHistory(folder: string, name: string): void {
  git(folder, ["fast-import", "--quiet"], readFixture(`git/${name}.export`));
}
