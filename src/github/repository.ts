import type { Octokit } from "@octokit/rest";
import type { RetryTime } from "../code/git/remote/connection.ts";
import type { RepositoryFacts } from "../code/snapshot/snapshot.ts";
import { type Environment, githubUrls } from "../config/environment.ts";
import type { GitHubAccess } from "./access.ts";
import { hasStatus, isRefusal } from "./errors.ts";

/** A repository as GitHub knows it now, with a client that can reach nothing else. */
export interface GitHubRepository {
  id: number;
  appId: number;
  api: Octokit["rest"];
  /** The parameters that name it in a request. */
  at: { owner: string; repo: string };
  defaultBranch: string;
  webUrl: string;
  cloneUrl: string;
  /** Undefined when the clone URL leads away from the configured GitHub. */
  gitToken: (() => Promise<string>) | undefined;
  whenToRetry(): Promise<RetryTime>;
  isFork: boolean;
  isReadOnly: boolean;
  hasPullRequests: boolean;
  facts: RepositoryFacts;
}

type Listed = Awaited<
  ReturnType<Octokit["rest"]["apps"]["listReposAccessibleToInstallation"]>
>["data"]["repositories"][number];

/** By id, since names change. Undefined when the App was removed or suspended, or the repository is gone. */
export async function findRepository(
  { installationId, repositoryId }: { installationId: number; repositoryId: number },
  { github, environment }: { github: GitHubAccess; environment: Environment },
): Promise<GitHubRepository | undefined> {
  const { octokit, token, whenToRetry } = github.repository(installationId, repositoryId);
  const listed = await findListed(octokit, repositoryId);
  if (!listed) return undefined;
  const ownOrigins = Object.values(githubUrls(environment)).map((url) => new URL(url).origin);
  return {
    id: listed.id,
    appId: github.appId,
    api: octokit.rest,
    at: { owner: listed.owner.login, repo: listed.name },
    defaultBranch: listed.default_branch,
    webUrl: listed.html_url,
    cloneUrl: listed.clone_url,
    gitToken: ownOrigins.includes(URL.parse(listed.clone_url)?.origin ?? "") ? token : undefined,
    whenToRetry,
    isFork: listed.fork,
    isReadOnly: listed.archived || listed.disabled,
    hasPullRequests: !("has_pull_requests" in listed) || listed.has_pull_requests !== false,
    facts: factsOf(listed),
  };
}

/** GitHub documents no look-up by id, but a token that is scoped to one repository lists only that one. */
async function findListed(octokit: Octokit, id: number): Promise<Listed | undefined> {
  try {
    for await (const page of octokit.paginate.iterator("GET /installation/repositories", { per_page: 100 })) {
      const found = page.data.find((listed) => listed.id === id);
      if (found) return found;
    }
    return undefined;
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

export function factsOf(
  listed: Pick<Listed, "name" | "description" | "default_branch" | "stargazers_count" | "topics" | "language">,
): RepositoryFacts {
  return {
    name: listed.name,
    description: listed.description ?? undefined,
    defaultBranch: listed.default_branch,
    stars: listed.stargazers_count,
    topics: listed.topics,
    language: listed.language ?? undefined,
  };
}

export async function mayWrite({ api, at }: GitHubRepository, username: string): Promise<boolean> {
  try {
    const { data } = await api.repos.getCollaboratorPermissionLevel({ ...at, username });
    return data.permission === "admin" || data.permission === "write";
  } catch (error) {
    if (hasStatus(error, 404)) return false;
    throw error;
  }
}
