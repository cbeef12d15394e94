import { WikiError } from "../errors.ts";
import { BRANCH } from "./branch.ts";
import { githubMessage, hasStatus, NOTHING_TO_DO, refusalOf } from "./errors.ts";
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
    if (draft && /draft/i.test(githubMessage(error))) return openPullRequest(repository, content, false);
    if (!/already exists/i.test(githubMessage(error))) throw error;
    throw new WikiError("github", {
      problem: "GitHub says that the wiki's pull request exists, but does not list it yet.",
      advice: NOTHING_TO_DO,
      retryAfterSeconds: LIST_LAG_WAIT_SECONDS,
    });
  }
}

/** Writes only what differs. If the default branch has changed, it becomes the base. */
export async function updatePullRequest(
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

/** Sets the body in the same request, so that a crash cannot leave it closed with the old one. */
export async function closePullRequest({ api, at }: GitHubRepository, number: number, body: string): Promise<void> {
  await api.pulls.update({ ...at, pull_number: number, state: "closed", body });
}

/** A label or reviewer that GitHub refused. The pull request is usable without it. */
export interface RefusedExtra {
  /** Undefined for the labels. */
  reviewer?: string;
  message: string;
  /** GitHub hides teams from an App without the Members permission. */
  isHiddenTeam?: boolean;
}

export async function addLabelsAndReviewers(
  repository: GitHubRepository,
  number: number,
  { labels, reviewers }: { labels: string[]; reviewers: string[] },
): Promise<RefusedExtra[]> {
  const { api, at } = repository;
  const message = labels.length > 0 && (await refusalOf(api.issues.addLabels({ ...at, issue_number: number, labels })));
  const names = reviewers.map((name) => name.replace(/^@/, ""));
  return [...(message ? [{ message }] : []), ...(await requestReviewers(repository, number, names))];
}

async function requestReviewers(
  repository: GitHubRepository,
  number: number,
  names: string[],
): Promise<RefusedExtra[]> {
  if (names.length === 0) return [];
  const { api, at } = repository;
  const people = names.filter((name) => !name.includes("/"));
  const teams = names.flatMap((name) => name.split("/").slice(1));
  const message = await refusalOf(
    api.pulls.requestReviewers({ ...at, pull_number: number, reviewers: people, team_reviewers: teams }),
  );
  if (message === undefined) return [];
  if (names.length === 1) {
    return [{ reviewer: names[0], message, isHiddenTeam: teams.length > 0 && !/collaborator/i.test(message) }];
  }
  // One bad name fails the whole request, and GitHub does not say which.
  const refused: RefusedExtra[] = [];
  for (const name of names) refused.push(...(await requestReviewers(repository, number, [name])));
  return refused;
}

function toPullRequest(raw: RawPullRequest): PullRequest {
  return {
    number: raw.number,
    status: raw.state === "open" ? "open" : raw.merged_at ? "merged" : "closed",
    title: raw.title,
    // A body saved from the web page has CRLF line ends.
    body: (raw.body ?? "").replaceAll("\r\n", "\n"),
    baseBranch: raw.base.ref,
    headSha: raw.head.sha,
    createdAt: new Date(raw.created_at),
  };
}
