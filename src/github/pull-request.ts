import type { RepositoryConfig } from "../config/repository.ts";
import { WikiError } from "../errors.ts";
import { githubSaid, hasStatus, isRefusal, NOTHING_TO_DO } from "./errors.ts";
import { BRANCH } from "./names.ts";
import type { GitHubRepository } from "./repository.ts";

const LIST_LAG_WAIT_SECONDS = 5;

export interface PullRequest {
  number: number;
  status: "open" | "merged" | "closed";
  title: string;
  body: string;
  baseBranch: string;
  /** Once it is closed, the branch's tip at that moment. */
  headSha: string;
  createdAt: Date;
}

export interface PullRequestContent {
  title: string;
  body: string;
}

interface RawPullRequest {
  number: number;
  state: string;
  title: string;
  body: string | null;
  created_at: string;
  merged_at: string | null;
  base: { ref: string };
  head: { sha: string };
}

/** The open pull request from our branch, or else the newest closed one. */
export async function findPullRequest({ api, at, id }: GitHubRepository): Promise<PullRequest | undefined> {
  const query = { head: `${at.owner}:${BRANCH}`, state: "all", sort: "created", direction: "desc" } as const;
  const { data } = await api.pulls.list({ ...at, ...query, per_page: 10 });
  // A fork can have a branch of the same name, even under the same owner. A deleted fork leaves `repo` null.
  const ours = data.filter(({ head }) => head.ref === BRANCH && head.repo?.id === id);
  ours.sort((left, right) => right.number - left.number);
  const found = ours.find((pull) => pull.state === "open") ?? ours[0];
  return found && toPullRequest(found);
}

export async function rereadPullRequest({ api, at }: GitHubRepository, number: number): Promise<PullRequest> {
  return toPullRequest((await api.pulls.get({ ...at, pull_number: number })).data);
}

export async function openPullRequest(
  repository: GitHubRepository,
  content: PullRequestContent,
  draft: boolean,
): Promise<PullRequest> {
  const { api, at, defaultBranch } = repository;
  try {
    return toPullRequest(
      (await api.pulls.create({ ...at, ...content, head: BRANCH, base: defaultBranch, draft })).data,
    );
  } catch (error) {
    if (!hasStatus(error, 422)) throw error;
    // Some plans have no drafts in private repositories.
    if (draft && /draft/i.test(githubSaid(error))) return openPullRequest(repository, content, false);
    if (!/already exists/i.test(githubSaid(error))) throw error;
    throw new WikiError("github", {
      problem: "GitHub says that the wiki's pull request exists, but does not list it yet.",
      advice: NOTHING_TO_DO,
      retryAfterSeconds: LIST_LAG_WAIT_SECONDS,
    });
  }
}

/** Writes only what differs, and follows a new default branch. */
export async function ensurePullRequest(
  { api, at, defaultBranch }: GitHubRepository,
  pull: PullRequest,
  { title, body }: PullRequestContent,
): Promise<void> {
  const changes = {
    ...(title !== pull.title && { title }),
    ...(body !== pull.body && { body }),
    ...(defaultBranch !== pull.baseBranch && { base: defaultBranch }),
  };
  if (Object.keys(changes).length > 0) await api.pulls.update({ ...at, pull_number: pull.number, ...changes });
}

/** One request, so that no crash can leave it closed without the body that says we closed it ourselves. */
export async function closePullRequest({ api, at }: GitHubRepository, number: number, body: string): Promise<void> {
  await api.pulls.update({ ...at, pull_number: number, state: "closed", body });
}

/** Adds labels and reviewers. What GitHub refuses is returned as warnings: the pull request is good without. */
export async function decoratePullRequest(
  { api, at }: GitHubRepository,
  number: number,
  { labels, reviewers }: RepositoryConfig["pullRequest"],
): Promise<string[]> {
  const warnings: string[] = [];
  const warnAbout = (key: string) => (error: unknown) => {
    if (!isRefusal(error)) throw error;
    warnings.push(`GitHub refused \`pullRequest.${key}\` (${githubSaid(error)}). Correct it in \`.github/wiki.yml\`.`);
  };
  if (labels.length > 0) await api.issues.addLabels({ ...at, issue_number: number, labels }).catch(warnAbout("labels"));
  if (reviewers.length > 0) {
    const names = reviewers.map((name) => name.replace(/^@/, ""));
    const people = names.filter((name) => !name.includes("/"));
    const teams = names.flatMap((name) => name.split("/").slice(1));
    await api.pulls
      .requestReviewers({ ...at, pull_number: number, reviewers: people, team_reviewers: teams })
      .catch(warnAbout("reviewers"));
  }
  return warnings;
}

function toPullRequest(raw: RawPullRequest): PullRequest {
  const ending = raw.merged_at ? "merged" : "closed";
  return {
    number: raw.number,
    status: raw.state === "open" ? "open" : ending,
    title: raw.title,
    // A body saved from the web page has CRLF line ends.
    body: (raw.body ?? "").replaceAll("\r\n", "\n"),
    baseBranch: raw.base.ref,
    headSha: raw.head.sha,
    createdAt: new Date(raw.created_at),
  };
}
