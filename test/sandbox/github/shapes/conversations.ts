import type { Comment, Issue, Pull } from "../records.ts";
import { found } from "../refusal.ts";
import type { RepositoryState } from "../repository-state.ts";
import { appShape, links, userShape } from "./accounts.ts";
import { apiUrl, repositoryShape } from "./repository.ts";

/** The same for everyone, so that a client which takes it for authorisation lets a stranger in. */
const ASSOCIATION = { author_association: "MEMBER" };

function hrefs(url: string, names: string): object {
  return Object.fromEntries(names.split(" ").map((name) => [name, { href: `${url}/${name}` }]));
}

export function labelShape(repository: RepositoryState, name: string): object {
  const url = `${apiUrl(repository)}/labels/${encodeURIComponent(name)}`;
  const unused = { description: "", default: false, archived_at: null, archived_by: null };
  return { id: 1, node_id: `L_${name}`, name, url, color: "ededed", ...unused };
}

export function issueShape(repository: RepositoryState, issue: Issue): object {
  const url = `${apiUrl(repository)}/issues/${issue.number}`;
  const isPull = "branch" in issue;
  return {
    ...links(url, "comments events labels repository"),
    ...ASSOCIATION,
    id: issue.id,
    node_id: `I_${issue.id}`,
    number: issue.number,
    url,
    html_url: `${repository.webUrl}/${isPull ? "pull" : "issues"}/${issue.number}`,
    title: issue.title,
    body: issue.body || null,
    state: issue.state,
    locked: issue.isLocked,
    user: userShape(repository.hub, issue.author),
    labels: issue.labels.map((name) => labelShape(repository, name)),
    assignee: null,
    milestone: null,
    comments: repository.comments.filter(({ issueNumber }) => issueNumber === issue.number).length,
    created_at: issue.createdAt,
    updated_at: issue.updatedAt,
    closed_at: issue.closedAt,
    closed_by: issue.closedBy && userShape(repository.hub, issue.closedBy),
    pull_request: isPull ? { url, ...links(url, "diff html patch") } : undefined,
  };
}

/** No token reaches the fork, so its address leads nowhere. */
function forkFields({ hub, id, name }: RepositoryState, owner: string): object {
  const names = { full_name: `${owner}/${name}`, clone_url: `${hub.url}/${owner}/${name}.git` };
  return { id: id + 1_000_000_000, fork: true, owner: userShape(hub, owner), ...names };
}

/** As listed: without `merged` and `mergeable`, which only a single pull request has. */
export function listedPullShape(repository: RepositoryState, pull: Pull): object {
  const url = `${apiUrl(repository)}/pulls/${pull.number}`;
  const end = (ref: string, sha: string, forkOwner?: string): object => ({
    label: `${forkOwner ?? repository.owner}:${ref}`,
    ref,
    sha,
    repo: { ...repositoryShape(repository), ...(forkOwner && forkFields(repository, forkOwner)) },
    user: userShape(repository.hub, forkOwner ?? repository.owner),
  });
  return {
    ...issueShape(repository, pull),
    ...links(url, "commits diff issue patch review_comment review_comments statuses"),
    _links: hrefs(url, "comments commits statuses html issue review_comments review_comment self"),
    url,
    closed_by: undefined,
    pull_request: undefined,
    head: end(pull.branch, pull.headSha, pull.forkOwner),
    base: end(pull.base, pull.baseSha),
    draft: pull.draft,
    merged_at: pull.mergeCommit && pull.closedAt,
    merge_commit_sha: pull.mergeCommit,
    auto_merge: null,
  };
}

export function pullShape(repository: RepositoryState, pull: Pull, mergeable: boolean | null): object {
  return {
    ...listedPullShape(repository, pull),
    mergeable,
    mergeable_state: { true: "clean", false: "dirty", null: "unknown" }[`${mergeable}`],
    merged: pull.mergeCommit !== null,
    merged_by: pull.mergeCommit && pull.closedBy && userShape(repository.hub, pull.closedBy),
    maintainer_can_modify: false,
    // Not modelled, but required.
    ...{ additions: 0, deletions: 0, changed_files: 0, commits: 0, review_comments: 0 },
  };
}

export function commentShape(repository: RepositoryState, comment: Comment): object {
  const { id, issueNumber, author, review } = comment;
  const { hub } = repository;
  const url = `${apiUrl(repository)}/${review ? "pulls" : "issues"}/comments/${id}`;
  const common = {
    ...ASSOCIATION,
    id,
    node_id: `IC_${id}`,
    url,
    html_url: `${repository.webUrl}/issues/${issueNumber}#${review ? "discussion_r" : "issuecomment-"}${id}`,
    body: comment.body,
    user: userShape(hub, author),
    created_at: comment.createdAt,
    updated_at: comment.updatedAt,
  };
  if (!review) {
    const app = author === hub.bot ? appShape(hub) : null;
    return { ...common, issue_url: `${apiUrl(repository)}/issues/${issueNumber}`, performed_via_github_app: app };
  }
  const start = review.start === review.end ? null : review.start;
  return {
    ...common,
    _links: hrefs(url, "self html pull_request"),
    pull_request_url: `${apiUrl(repository)}/pulls/${issueNumber}`,
    pull_request_review_id: null,
    in_reply_to_id: review.replyTo,
    path: review.path,
    diff_hunk: "",
    commit_id: review.commit,
    original_commit_id: review.commit,
    subject_type: "line",
    side: "RIGHT",
    start_side: start && "RIGHT",
    line: review.end,
    original_line: review.end,
    start_line: start,
    original_start_line: start,
  };
}

export function commentEvent(repository: RepositoryState, comment: Comment): object {
  const issue = found(repository.findIssue(comment.issueNumber));
  const parent = comment.review
    ? { pull_request: listedPullShape(repository, issue as Pull) }
    : { issue: issueShape(repository, issue) };
  return { ...parent, comment: commentShape(repository, comment) };
}
