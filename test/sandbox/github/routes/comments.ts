import { type Comment, type Issue, timestamp } from "../records.ts";
import { found, invalid, limitLength, Refusal } from "../refusal.ts";
import { userShape } from "../shapes/accounts.ts";
import { commentShape, issueShape, labelShape } from "../shapes/conversations.ts";
import { created, ok, paged, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

const isReviewCall = ({ url }: RepositoryCall): boolean => /\/pulls\/(\d+\/)?comments/.test(url.pathname);

function findIssue({ repository, params }: RepositoryCall): Issue {
  return found(repository.findIssue(Number(params.issue_number ?? params.pull_number)));
}

function commentsOfKind(call: RepositoryCall): Comment[] {
  return call.repository.comments.filter(({ review }) => Boolean(review) === isReviewCall(call));
}

function findComment(call: RepositoryCall): Comment {
  return found(commentsOfKind(call).find(({ id }) => id === Number(call.params.comment_id)));
}

function checkedBody({ body: { body } }: RepositoryCall<{ body: string }>): string {
  if (!body.trim()) throw invalid("IssueComment", { message: "Body cannot be blank" });
  limitLength("IssueComment", "Body", body, 65_536);
  return body;
}

function listComments(call: RepositoryCall): Reply {
  const { number } = findIssue(call);
  const since = Date.parse(call.query.since ?? "1970");
  const comments = commentsOfKind(call).filter(
    (one) => one.issueNumber === number && Date.parse(one.updatedAt) >= since,
  );
  if (call.query.direction === "desc") comments.reverse();
  return paged(call, comments, (comment) => commentShape(call.repository, comment));
}

function addComment(call: RepositoryCall<{ body: string }>, review?: Comment["review"]): Reply {
  const { hub, repository } = call;
  const issue = findIssue(call);
  if (issue.isLocked) throw new Refusal(403, "Unable to create comment because issue is locked.");
  return created(commentShape(repository, repository.addComment(issue.number, checkedBody(call), hub.bot, review)));
}

function reply(call: RepositoryCall<{ body: string }>): Reply {
  const { id, review } = findComment(call);
  if (!review || review.replyTo) throw invalid("PullRequestReviewComment", { field: "in_reply_to", code: "invalid" });
  return addComment(call, { ...review, replyTo: id });
}

function getComment(call: RepositoryCall): Reply {
  return ok(commentShape(call.repository, findComment(call)));
}

function editComment(call: RepositoryCall<{ body: string }>): Reply {
  call.repository.editComment(findComment(call), checkedBody(call), call.hub.bot);
  return getComment(call);
}

function react(call: RepositoryCall<{ content: string }>): Reply {
  const { hub, body } = call;
  const { reactions } = findComment(call);
  const existing = reactions.find(({ author, content }) => author === hub.bot && content === body.content);
  const { id, content, author } = existing ?? { id: hub.nextId(), author: hub.bot, content: body.content };
  if (!existing) reactions.push({ id, content, author });
  const shape = { id, node_id: `REA_${id}`, content, user: userShape(hub, author), created_at: timestamp() };
  return existing ? ok(shape) : created(shape);
}

function addLabels(call: RepositoryCall<{ labels: string[] }>): Reply {
  const issue = findIssue(call);
  issue.labels = [...new Set([...issue.labels, ...call.body.labels])];
  return ok(issue.labels.map((name) => labelShape(call.repository, name)));
}

const EITHER = "issues|pull_requests";

export const COMMENT_ROUTES: RepositoryRoutes = {
  "GET /repos/{owner}/{repo}/issues/{issue_number}": [
    EITHER,
    (call) => ok(issueShape(call.repository, findIssue(call))),
  ],
  "POST /repos/{owner}/{repo}/issues/{issue_number}/labels": [EITHER, addLabels],
  "GET /repos/{owner}/{repo}/issues/{issue_number}/comments": [EITHER, listComments],
  "POST /repos/{owner}/{repo}/issues/{issue_number}/comments": [EITHER, addComment],
  "GET /repos/{owner}/{repo}/issues/comments/{comment_id}": [EITHER, getComment],
  "PATCH /repos/{owner}/{repo}/issues/comments/{comment_id}": [EITHER, editComment],
  "POST /repos/{owner}/{repo}/issues/comments/{comment_id}/reactions": [EITHER, react],
  "GET /repos/{owner}/{repo}/pulls/{pull_number}/comments": ["pull_requests", listComments],
  "POST /repos/{owner}/{repo}/pulls/{pull_number}/comments/{comment_id}/replies": ["pull_requests", reply],
  "GET /repos/{owner}/{repo}/pulls/comments/{comment_id}": ["pull_requests", getComment],
  "PATCH /repos/{owner}/{repo}/pulls/comments/{comment_id}": ["pull_requests", editComment],
  "POST /repos/{owner}/{repo}/pulls/comments/{comment_id}/reactions": ["pull_requests", react],
};
