import type { Command } from "../../database/commands.ts";
import { hasStatus, ignoreRefusal } from "../../github/errors.ts";
import type { GitHubRepository } from "../../github/repository.ts";
import { findReply, recentComments, type Thread, type ThreadComment, writeReply } from "../../github/thread.ts";

/** A command's one reply. It is found again by a marker in its text, so it outlives retries and the database. */
export class Reply {
  readonly thread: Thread;
  readonly #repository: GitHubRepository;
  readonly #key: string;
  /** Undefined when we must ask GitHub, as after a write whose answer may have been lost. */
  #comments: ThreadComment[] | undefined;

  constructor(repository: GitHubRepository, thread: Thread, key: string) {
    this.#repository = repository;
    this.thread = thread;
    this.#key = key;
  }

  /** The end of the thread, oldest first. */
  async comments(): Promise<ThreadComment[]> {
    this.#comments ??= await recentComments(this.#repository, this.thread);
    return this.#comments;
  }

  async posted(): Promise<ThreadComment | undefined> {
    return findReply(await this.comments(), this.#key);
  }

  async write(markdown: string, isDone: boolean): Promise<void> {
    const comments = await this.comments();
    const posted = await this.posted();
    if (posted?.text === markdown && posted.reply?.isDone === isDone) return;
    this.#comments = undefined;
    const content = { key: this.#key, markdown, isDone };
    const written = await writeReply(this.#repository, this.thread, content, posted?.id).catch((error: unknown) => {
      // Someone deleted the reply while we were working.
      if (posted && hasStatus(error, 404)) return writeReply(this.#repository, this.thread, content);
      throw error;
    });
    this.#comments = [...comments.filter((comment) => comment !== posted), written];
  }
}

/** Undefined for a button press: the check run itself is the answer. */
export function replyTo({ id, origin }: Command, repository: GitHubRepository): Reply | undefined {
  if (origin.kind === "check") return undefined;
  const thread =
    origin.kind === "comment" ? { number: origin.issueNumber } : { number: origin.pullNumber, rootId: origin.threadId };
  return new Reply(repository, thread, id);
}

/** A locked thread refuses our reply, which is no reason to refuse the command. */
export async function tell(reply: Reply | undefined, markdown: string, isDone: boolean): Promise<void> {
  await reply?.write(markdown, isDone).catch(ignoreRefusal);
}
