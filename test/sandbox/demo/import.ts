import { spawnSync } from "node:child_process";
import { copyFileSync, existsSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { type ObjectFormat, writeAtomically } from "../github/git/objects.ts";
import type { Repository } from "../github/repository.ts";
import type { GitHub } from "../github/server.ts";

export interface LocalRepository {
  name: string;
  root: string;
  gitDir: string;
  head: string;
  /** Undefined on a detached head. */
  branch: string | undefined;
  objectFormat: ObjectFormat;
}

export function findLocalRepository(path: string): LocalRepository {
  function git(...args: string[]): { value: string | undefined; complaint: string } {
    const { error, status, stdout, stderr } = spawnSync("git", ["-C", path, ...args], { encoding: "utf8" });
    if (error) throw new Error("The demo needs git. Install it, and make sure that it is on PATH.");
    return { value: status === 0 ? stdout.trim() : undefined, complaint: stderr.trim() };
  }

  const common = git("rev-parse", "--git-common-dir");
  if (!common.value) throw new Error(`${path} is not a git repository that can be read.\n${common.complaint}`);
  const head = git("rev-parse", "--verify", "HEAD^{commit}").value;
  if (!head) throw new Error(`${path} has no commit yet. The App reads committed code, so commit something first.`);
  const root = git("rev-parse", "--show-toplevel").value ?? resolve(path);
  return {
    name: basename(root, ".git").replace(/[^\w.-]+/g, "-"),
    root,
    gitDir: resolve(path, common.value),
    head,
    branch: git("symbolic-ref", "--short", "HEAD").value,
    objectFormat: head.length === 40 ? "sha1" : "sha256",
  };
}

/** Hosts the repository's HEAD by borrowing its objects. Nothing is copied, and nothing is written back. */
export function host(github: GitHub, { name, gitDir, head, branch, objectFormat }: LocalRepository): Repository {
  const defaultBranch = branch && !branch.startsWith("wikiwright-update") ? branch : "main";
  const repository = github.createRepository({ owner: "demo", name, defaultBranch, objectFormat });
  const { git } = repository;
  writeAtomically(join(git.dir, "objects/info/alternates"), `${join(gitDir, "objects")}\n`);
  if (isPartial(gitDir)) writeAtomically(join(git.dir, "shallow"), `${head}\n`);
  else if (existsSync(join(gitDir, "shallow"))) copyFileSync(join(gitDir, "shallow"), join(git.dir, "shallow"));
  git.setRef(`refs/heads/${defaultBranch}`, head);
  return repository;
}

/** A partial clone lacks the files of older commits, so only its newest can be served. */
function isPartial(gitDir: string): boolean {
  const packs = join(gitDir, "objects/pack");
  return existsSync(packs) && readdirSync(packs).some((file) => file.endsWith(".promisor"));
}
