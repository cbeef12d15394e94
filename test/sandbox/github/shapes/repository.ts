import type { Commit } from "../git/objects.ts";
import type { RepositoryState } from "../repository-state.ts";
import { identityOf, LONG_AGO, links, userShape } from "./accounts.ts";

const LINKS = `archive assignees blobs branches collaborators comments commits compare contents contributors deployments
  downloads events forks git git_commits git_refs git_tags hooks issue_comment issue_events issues keys labels languages
  merges milestones notifications pulls releases ssh stargazers statuses subscribers subscription svn tags teams trees`;
const COUNTS =
  "forks forks_count network_count open_issues open_issues_count size subscribers_count watchers watchers_count";
const FEATURES = "has_discussions has_downloads has_issues has_pages has_projects has_wiki";

const each = (names: string, value: unknown): object =>
  Object.fromEntries(names.split(" ").map((name) => [name, value]));

export function apiUrl({ hub, fullName }: RepositoryState): string {
  return `${hub.url}/repos/${fullName}`;
}

export function repositoryShape(repository: RepositoryState): { id: number; [field: string]: unknown } {
  return {
    ...links(apiUrl(repository), LINKS),
    // `size` too: GitHub works it out late, so 0 does not mean empty.
    ...each(COUNTS, 0),
    ...each(FEATURES, true),
    ...each("homepage license mirror_url", null),
    ...repository.settings,
    id: repository.id,
    node_id: `R_${repository.id}`,
    name: repository.name,
    full_name: repository.fullName,
    owner: { ...userShape(repository.hub, repository.owner), type: "Organization" },
    url: apiUrl(repository),
    html_url: repository.webUrl,
    clone_url: repository.cloneUrl,
    default_branch: repository.defaultBranch,
    pushed_at: repository.pushedAt,
    created_at: LONG_AGO,
    updated_at: LONG_AGO,
  };
}

export function gitCommitShape(repository: RepositoryState, commit: Commit): { [field: string]: unknown } {
  const pointer = (sha: string): object => ({
    sha,
    url: `${apiUrl(repository)}/git/commits/${sha}`,
    html_url: `${repository.webUrl}/commit/${sha}`,
  });
  const verified = commit.committer.name === "GitHub";
  return {
    ...commit,
    ...pointer(commit.sha),
    node_id: `C_${commit.sha}`,
    tree: { sha: commit.tree, url: `${apiUrl(repository)}/git/trees/${commit.tree}` },
    parents: commit.parents.map(pointer),
    verification: {
      verified,
      reason: verified ? "valid" : "unsigned",
      signature: null,
      payload: null,
      verified_at: null,
    },
  };
}

export function commitShape(repository: RepositoryState, commit: Commit): object {
  const inner = gitCommitShape(repository, commit);
  return {
    ...inner,
    comments_url: `${inner.url}/comments`,
    commit: { ...inner, comment_count: 0 },
    author: userShape(repository.hub, commit.author.name),
    committer: userShape(repository.hub, commit.committer.name),
  };
}

export function pushEvent(
  repository: RepositoryState,
  { ref, before, after, by }: { ref: string; before: string | undefined; after: string | undefined; by: string },
): object {
  const none = "0".repeat((before ?? after ?? "").length);
  const head = after ? repository.git.commit(after) : undefined;
  const { name, email } = identityOf(repository.hub, by);
  return {
    ref,
    before: before ?? none,
    after: after ?? none,
    created: !before,
    deleted: !after,
    forced: Boolean(before && after && !repository.git.isAncestor(before, after)),
    base_ref: null,
    compare: `${repository.webUrl}/compare/${before}...${after}`,
    // GitHub caps this list, so nothing may rely on it.
    commits: [],
    head_commit: head ? { id: head.sha, tree_id: head.tree, message: head.message, author: head.author } : null,
    pusher: { name, email },
    // In this event alone, these two are numbers.
    repository: {
      ...repositoryShape(repository),
      created_at: Date.parse(LONG_AGO) / 1000,
      pushed_at: Date.parse(repository.pushedAt) / 1000,
    },
  };
}
