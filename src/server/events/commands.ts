import { z } from "zod";
import type { Command } from "../../database/commands.ts";
import { BRANCH } from "../../github/branch.ts";
import { CHECK_NAME, pullNumberOfCheck, REGENERATE_ACTION } from "../../github/checks.ts";
import { findCommand } from "../../workers/command/parse.ts";
import type { WebhookEvent } from "../../workers/events.ts";
import { type Delivery, eventReader, githubId, idsOf, isWritable, repositoryPayload } from "./payload.ts";
import { pullRequestEvent } from "./pull-requests.ts";

type ReviewOrigin = Extract<Command["origin"], { kind: "review-comment" }>;

const MEMBER_ASSOCIATIONS = new Set(["OWNER", "MEMBER", "COLLABORATOR"]);

const user = z.object({ login: z.string(), type: z.string().nullish() });
const comment = z.object({
  id: githubId,
  body: z.string(),
  user: user.nullish(),
  author_association: z.string().nullish(),
});
const commented = repositoryPayload.extend({ comment, sender: user.optional() });

const line = z.int().nullish();
const reviewComment = comment.extend({
  path: z.string().default(""),
  in_reply_to_id: githubId.nullish(),
  side: z.string().nullish(),
  start_side: z.string().nullish(),
  subject_type: z.string().nullish(),
  commit_id: z.string().default(""),
  line,
  start_line: line,
  original_commit_id: z.string().nullish(),
  original_line: line,
  original_start_line: line,
});

const check = z.object({ name: z.string().nullish(), app: z.object({ id: githubId }).nullish() });
const pressed = repositoryPayload.extend({
  sender: user,
  check_run: check.extend({ external_id: z.string().nullish() }).optional(),
  check_suite: check
    .extend({ head_branch: z.string().nullish(), pull_requests: z.array(z.object({ number: githubId })).nullish() })
    .optional(),
  requested_action: z.object({ identifier: z.string() }).nullish(),
});

export const readIssueComment = eventReader(commented.extend({ issue: z.object({ number: githubId }) }), (event) =>
  commandIn(event, { kind: "comment", issueNumber: event.issue.number, commentId: event.comment.id }),
);

export const readReviewComment = eventReader(
  commented.extend({ comment: reviewComment, pull_request: z.object({ number: githubId }) }),
  (event) =>
    commandIn(event, {
      kind: "review-comment",
      pullNumber: event.pull_request.number,
      commentId: event.comment.id,
      threadId: event.comment.in_reply_to_id ?? event.comment.id,
      path: event.comment.path,
      ...commentedLines(event.comment),
    }),
);

export const readCheckButton = eventReader(pressed, (event, delivery): WebhookEvent | undefined => {
  const action = event.requested_action?.identifier ?? REGENERATE_ACTION.identifier;
  if (action !== REGENERATE_ACTION.identifier || !isOurCheck(event, delivery)) return undefined;
  if (isBot(event.sender) || !isWritable(event.repository)) return undefined;
  // Running a pull request's check again must not rewrite the wiki.
  // The payload names no author, and the presses must not count against the presser's own pull requests.
  const author = `re-run by ${event.sender.login}`;
  const pullNumber = pullNumberOfCheck(event.check_run?.external_id);
  if (pullNumber) return pullRequestEvent(event, pullNumber, author);
  if (isSuiteOfPullRequest(event)) {
    const [pull] = event.check_suite?.pull_requests ?? [];
    return pull && pullRequestEvent(event, pull.number, author);
  }
  // A press has no id of its own, but a redelivery keeps the delivery's.
  const press = { id: `check:${delivery.id}`, author: event.sender.login, text: "/wiki regenerate" };
  return { kind: "command", command: { ...press, ...idsOf(event), origin: { kind: "check" } }, isFromMember: true };
});

function commandIn(
  event: z.infer<typeof commented>,
  origin: Extract<Command["origin"], { commentId: number }>,
): WebhookEvent | undefined {
  const author = event.comment.user ?? event.sender;
  if (!author || isBot(author) || !isWritable(event.repository)) return undefined;
  const text = findCommand(event.comment.body);
  if (text === undefined) return undefined;
  const commandId = `${origin.kind}:${event.repository.id}:${origin.commentId}`;
  return {
    kind: "command",
    command: { id: commandId, ...idsOf(event), author: author.login, text, origin },
    isFromMember: MEMBER_ASSOCIATIONS.has(event.comment.author_association ?? ""),
  };
}

/** An outdated thread has no lines at the head any more, only at the commit where it began. */
function commentedLines(review: z.infer<typeof reviewComment>): Pick<ReviewOrigin, "commit" | "lines"> {
  const [commit, start, end] = review.line
    ? [review.commit_id, review.start_line, review.line]
    : [review.original_commit_id ?? review.commit_id, review.original_start_line, review.original_line];
  if (!end || review.side === "LEFT" || review.subject_type === "file") return { commit, lines: null };
  // A range that starts among removed lines counts its start in the old file.
  return { commit, lines: { start: review.start_side === "LEFT" ? end : (start ?? end), end } };
}

function isOurCheck(event: z.infer<typeof pressed>, { appId }: Delivery): boolean {
  const subject = event.check_run ?? event.check_suite;
  return subject?.app ? subject.app.id === appId : (subject?.name ?? CHECK_NAME) === CHECK_NAME;
}

/** On a fork's commit, a suite names no branch and no pull request. */
function isSuiteOfPullRequest({ check_suite: suite, repository }: z.infer<typeof pressed>): boolean {
  const branch = suite?.head_branch;
  return branch !== undefined && branch !== BRANCH && branch !== (repository.default_branch ?? branch);
}

function isBot({ login, type }: z.infer<typeof user>): boolean {
  return type === "Bot" || login.endsWith("[bot]");
}
