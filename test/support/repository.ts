import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { devNull, tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { openLocalRepository } from "../../src/code/git/local.ts";
import { openCodebase } from "../../src/code/open-codebase.ts";
import { repositoryConfigSchema } from "../../src/config/repository.ts";

type Files = Record<string, string | Uint8Array | null>;

const folders: string[] = [];
const removeFolders = () => {
  for (const folder of folders.splice(0)) rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
};
// Vitest ends its workers without an exit event; benchmarks run without vitest.
if (process.env.VITEST) (await import("vitest")).afterAll(removeFolders);
else process.once("exit", removeFolders);

/** An empty folder that is removed after the test file. */
export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "wikiwright-test-")));
  folders.push(folder);
  return folder;
}

/** A real repository on branch `main` with `files` committed. The same steps give the same commit ids. */
export function createRepository(files: Files, { objectFormat = "sha1" } = {}) {
  const dir = temporaryFolder();
  let clock = 1_700_000_000;

  function git(...args: string[]) {
    const date = `${clock} +0000`;
    const env = {
      PATH: process.env.PATH,
      GIT_CONFIG_GLOBAL: devNull,
      GIT_CONFIG_NOSYSTEM: "1",
      GIT_AUTHOR_NAME: "Test",
      GIT_AUTHOR_EMAIL: "test@example.com",
      GIT_AUTHOR_DATE: date,
      GIT_COMMITTER_NAME: "Test",
      GIT_COMMITTER_EMAIL: "test@example.com",
      GIT_COMMITTER_DATE: date,
    };
    return execFileSync("git", args, { cwd: dir, env, encoding: "utf8", stdio: "pipe", maxBuffer: 2 ** 28 }).trimEnd();
  }

  /** Read from its file where it can be, which spares starting git. */
  function head() {
    const ref = /^ref: (.*)/.exec(readFileSync(join(dir, ".git/HEAD"), "utf8"))?.[1] ?? "HEAD";
    const file = join(dir, ".git", ref);
    return existsSync(file) ? readFileSync(file, "utf8").trimEnd() : git("rev-parse", "HEAD");
  }

  /** Null deletes a file. */
  function commit(changes: Files, message = "Change files") {
    for (const [path, content] of Object.entries(changes)) {
      const target = join(dir, path);
      if (content === null) {
        rmSync(target, { force: true, recursive: true });
        continue;
      }
      mkdirSync(dirname(target), { recursive: true });
      writeFileSync(target, content);
    }
    clock += 60;
    git("add", "--all", "--force");
    git("-c", "maintenance.auto=false", "commit", "--quiet", "--allow-empty", "--message", message);
    return head();
  }

  /** The codebase at HEAD. `config` is a whole configuration or any part of one. */
  async function codebase(config: object = {}) {
    const repository = await openLocalRepository(dir);
    return openCodebase({ repository, commit: head(), config: repositoryConfigSchema.parse(config) });
  }

  git("init", "--quiet", "--template=", "--initial-branch=main", `--object-format=${objectFormat}`);
  commit(files, "Add files");
  return { dir, commit, head, git, codebase };
}
