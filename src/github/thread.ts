import { fitParagraphs, MAX_TEXT_BYTES } from "./limits.ts";
import type { GitHubRepository } from "./repository.ts";

const PAGE_SIZE = 100;
const RECENT_PAGES = 3;
/** Matches only a comment's last line, so that quoted text cannot forge it. */
const REPLY_MARKER = /\n<!-- wikiwright:reply v1 (\S+) (working|done) -->\s*$/;

/** An issue's or pull request's conversation, or with `rootId` one review thread of a pull request. */
export interface Thread {
  number: number;
  rootId?: number;
}

export interface ThreadComment {
  id: number;
  text: string;
  isFromBot: boolean;
  /** Set on our own replies. */
  reply: { key: string; isDone: boolean } | undefined;
}

export interface ReplyContent {
  /** Names what is being answered, so that a retry finds the reply it has already posted. */
  key: string;
  markdown: string;
  isDone: boolean;
}

interface RawComment {
  id: number;
  body?: string;
  user: { type: string } | null;
  in_reply_to_id?: number;
  performed_via_github_app?: { id: number } | null;
}

/** The end of a thread, oldest first. */
export async function recentComments(repository: GitHubRepository, thread: Thread): Promise<ThreadComment[]> {
  const first = await readPage(repository, thread, 1);
  const oldestPage = Math.max(1, first.lastPage - RECENT_PAGES + 1);
  const comments = oldestPage === 1 ? first.comments : [];
  for (let page = Math.max(2, oldestPage); page <= first.lastPage; page++) {
    comments.push(...(await readPage(repository, thread, page)).comments);
  }
  return comments
    .filter((comment) => thread.rootId === undefined || (comment.in_reply_to_id ?? comment.id) === thread.rootId)
    .map((comment) => toThreadComment(comment, repository.appId));
}

async function readPage(
  { api, at }: GitHubRepository,
  thread: Thread,
  page: number,
): Promise<{ comments: RawComment[]; lastPage: number }> {
  const paging = { ...at, page, per_page: PAGE_SIZE };
  const { data, headers } =
    thread.rootId === undefined
      ? await api.issues.listComments({ ...paging, issue_number: thread.number })
      : await api.pulls.listReviewComments({ ...paging, pull_number: thread.number });
  const lastLink = headers.link?.split(",").find((link) => link.includes('rel="last"'));
  return { comments: data, lastPage: Number(lastLink?.match(/[?&]page=(\d+)/)?.[1] ?? page) };
}

function toThreadComment(comment: RawComment, appId: number): ThreadComment {
  const body = comment.body ?? "";
  const isFromBot = comment.user?.type === "Bot";
  const isOurs = isFromBot && (comment.performed_via_github_app?.id ?? appId) === appId;
  const [, key, status] = (isOurs && REPLY_MARKER.exec(body)) || [];
  return {
    id: comment.id,
    text: key ? body.replace(REPLY_MARKER, "").trim() : body,
    isFromBot,
    reply: key ? { key, isDone: status === "done" } : undefined,
  };
}

export function findReply(comments: readonly ThreadComment[], key: string): ThreadComment | undefined {
  return comments.find((comment) => comment.reply?.key === markerKey(key));
}

/** Edits the reply `id`, or posts a new reply when there is no `id`. */
export async function writeReply(
  repository: GitHubRepository,
  thread: Thread,
  content: ReplyContent,
  id?: number,
): Promise<ThreadComment> {
  const body = bodyOf(content);
  const { data } = await (id === undefined ? post(repository, thread, body) : edit(repository, thread, id, body));
  const reply = { key: markerKey(content.key), isDone: content.isDone };
  return { id: data.id, text: content.markdown, isFromBot: true, reply };
}

function post({ api, at }: GitHubRepository, { number, rootId }: Thread, body: string): Promise<{ data: RawComment }> {
  if (rootId === undefined) return api.issues.createComment({ ...at, issue_number: number, body });
  return api.pulls.createReplyForReviewComment({ ...at, pull_number: number, comment_id: rootId, body });
}

function edit({ api, at }: GitHubRepository, thread: Thread, id: number, body: string): Promise<{ data: RawComment }> {
  const change = { ...at, comment_id: id, body };
  return thread.rootId === undefined ? api.issues.updateComment(change) : api.pulls.updateReviewComment(change);
}

/** Posts `content` unless the thread already has it. */
export async function ensureComment(
  repository: GitHubRepository,
  thread: Thread,
  content: ReplyContent,
): Promise<void> {
  if (!findReply(await recentComments(repository, thread), content.key)) await writeReply(repository, thread, content);
}

/** GitHub keeps one reaction of a kind for each user, so this is safe to repeat. */
export async function addEyesReaction({ api, at }: GitHubRepository, thread: Thread, commentId: number): Promise<void> {
  const reaction = { ...at, comment_id: commentId, content: "eyes" } as const;
  if (thread.rootId === undefined) await api.reactions.createForIssueComment(reaction);
  else await api.reactions.createForPullRequestReviewComment(reaction);
}

function bodyOf({ key, markdown, isDone }: ReplyContent): string {
  const marker = `\n\n<!-- wikiwright:reply v1 ${markerKey(key)} ${isDone ? "done" : "working"} -->`;
  return fitParagraphs(markdown, MAX_TEXT_BYTES - marker.length) + marker;
}

function markerKey(key: string): string {
  return key.replace(/[^\w.:]/g, "_");
}
