import { existsSync } from "node:fs";
import { join } from "node:path";
import { formerPathsAt, locateWiki } from "../code/former-wiki.ts";
import { openRemoteRepository } from "../code/git/remote.ts";
import type { GitRepository } from "../code/git/repository.ts";
import { openCodebase } from "../code/open-codebase.ts";
import { readConfigAt, readWikiAt } from "../code/wiki-files.ts";
import type { RepositoryConfig } from "../config/repository.ts";
import { WikiError } from "../errors.ts";
import type { GitHubRepository } from "../github/repository.ts";
import { deadlineSignal } from "../wiki/deadline.ts";
import type { WikiAtCommit } from "../wiki/run.ts";
import { type Notes, openNotes } from "./notes.ts";
import { KEEPS_CRASHING } from "./runner/crash.ts";
import type { RepositoryServices } from "./services.ts";

/** One repository, by API and by git. Opening it fetches nothing. */
export interface Workspace extends RepositoryServices {
  repository: GitHubRepository;
  git: GitRepository;
  notes: Notes;
  cacheDir: string;
  /** This machine has worked on the repository before, whatever the database says. */
  wasCached: boolean;
  signal: AbortSignal;
}

export async function openWorkspace(
  repository: GitHubRepository,
  services: RepositoryServices,
  signal: AbortSignal,
  subfolder = "",
): Promise<Workspace> {
  const cacheDir = join(services.environment.WIKI_DATA_DIR, "repositories", String(repository.id), subfolder);
  const wasCached = existsSync(cacheDir);
  const { cloneUrl, gitToken, whenToRetry } = repository;
  const git = await openRemoteRepository({ cloneUrl, cacheDir, token: gitToken, whenToRetry, signal });
  return { ...services, repository, git, notes: openNotes(services.records.notes), cacheDir, wasCached, signal };
}

/** Undefined for an empty repository. */
export function readHead({ git, repository }: Workspace): Promise<string | undefined> {
  return git.resolve(`refs/heads/${repository.defaultBranch}`);
}

export async function openWiki(
  { git, repository, cacheDir, records, keepsCrashing }: Workspace,
  { commit, config, signal }: { commit: string; config: RepositoryConfig; signal: AbortSignal },
): Promise<WikiAtCommit> {
  if (keepsCrashing) throw KEEPS_CRASHING;
  return {
    codebase: await openCodebase({ repository: git, commit, config, cacheDir, signal }),
    config,
    facts: repository.facts,
    webUrl: repository.webUrl,
    existing: await readWikiAt(git, commit, config),
    cache: records.cache,
  };
}

/** As `openWiki`, but it also finds pages that a change of `path` has left behind. For the default branch only. */
export async function findWiki(
  workspace: Workspace,
  { commit, config, signal }: { commit: string; config: RepositoryConfig; signal: AbortSignal },
): Promise<WikiAtCommit> {
  const { git } = workspace;
  const wiki = await openWiki(workspace, { commit, config: await locateWiki(git, commit, config), signal });
  return { ...wiki, formerPaths: formerPathsAt(git, commit) };
}

/** For a command that only reads. `signal` is a new deadline, as long as the repository's settings allow. */
export async function openWikiAtHead(workspace: Workspace): Promise<{ wiki: WikiAtCommit; signal: AbortSignal }> {
  const commit = await readHead(workspace);
  if (commit === undefined) {
    throw new WikiError("source", { problem: "The repository is empty.", advice: "Push some code first." });
  }
  const config = await readConfigAt(workspace.git, commit);
  const signal = deadlineSignal(workspace.environment, config, workspace.signal);
  return { wiki: await findWiki(workspace, { commit, config, signal }), signal };
}
