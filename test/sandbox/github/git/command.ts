import { type SpawnSyncReturns, spawnSync } from "node:child_process";
import { devNull } from "node:os";

/** The server's git ignores the settings of whoever runs it. */
export const GIT_ENVIRONMENT = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: devNull,
  GIT_CONFIG_NOSYSTEM: "1",
};

/** Synchronous on purpose: each request then changes a repository atomically, as on GitHub. */
export function runGit(gitDir: string, args: string[]): SpawnSyncReturns<Buffer> {
  const result = spawnSync("git", ["--git-dir", gitDir, ...args], { env: GIT_ENVIRONMENT, maxBuffer: 1 << 28 });
  if (result.error) throw result.error;
  return result;
}
