import { existsSync } from "node:fs";
import { join } from "node:path";
import { openRemoteRepository } from "../code/git/remote.ts";
import type { GitRepository } from "../code/git/repository.ts";
import { openCodebase } from "../code/open-codebase.ts";
import { readWikiAt } from "../code/wiki-files.ts";
import type { RepositoryConfig } from "../config/repository.ts";
import type { GitHubRepository } from "../github/repository.ts";
import type { Run } from "../wiki/run.ts";
import { type Notes, openNotes } from "./notes.ts";
import type { RunServices } from "./repository/services.ts";

/** One repository, by API and by git. Opening it fetches nothing. */
export interface Workspace extends RunServices {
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
  services: RunServices,
  signal: AbortSignal,
): Promise<Workspace> {
  const cacheDir = join(services.environment.WIKI_DATA_DIR, "repositories", String(repository.id));
  const wasCached = existsSync(cacheDir);
  const { cloneUrl, gitToken } = repository;
  const git = await openRemoteRepository({ cloneUrl, cacheDir, token: gitToken, signal });
  return { ...services, repository, git, notes: openNotes(services.records.notes), cacheDir, wasCached, signal };
}

/** Undefined for an empty repository. */
export function readHead({ git, repository }: Workspace): Promise<string | undefined> {
  return git.resolve(`refs/heads/${repository.defaultBranch}`);
}

/** The default branch as the pipeline takes it, with no model: enough to inspect it, and the start of any other run. */
export async function openDefaultRun(
  { git, repository, cacheDir, records }: Workspace,
  { commit, config, signal }: { commit: string; config: RepositoryConfig; signal: AbortSignal },
): Promise<Run> {
  return {
    codebase: await openCodebase({ repository: git, commit, config, cacheDir, signal }),
    config,
    facts: repository.facts,
    webUrl: repository.webUrl,
    existing: await readWikiAt(git, commit, config),
    task: { kind: "update" },
    model: undefined,
    cache: records.cache,
    signal,
    progress: () => {},
  };
}
