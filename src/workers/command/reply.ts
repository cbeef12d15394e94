import type { Command } from "../../database/commands.ts";
import { hasStatus, ignoreRefusal } from "../../github/errors.ts";
import type { GitHubRepository } from "../../github/repository.ts";
import { findReply, recentComments, type Thread, type ThreadComment, writeReply } from "../../github/thread.ts";

/** What a command's `answer` function is given. */
export interface CommandCall {
  command: Command;
  argument: string;
  reply: Reply;
}

/** A command's one reply. It is found again by a marker in its text, so it outlives retries and the database. */
export class Reply {
  readonly thread: Thread;
  readonly #repository: GitHubRepository;
  readonly #key: string;
  /** Cached from GitHub. Cleared during a write, since a write that fails may still have happened. */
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

  /** A locked thread refuses our reply, which is no reason to refuse the command. */
  async writeIfAllowed(markdown: string, isDone: boolean): Promise<void> {
    await this.write(markdown, isDone).catch(ignoreRefusal);
  }
}

/** Undefined for a button press: the check run itself is the answer. */
export function replyTo({ id, origin }: Command, repository: GitHubRepository): Reply | undefined {
  if (origin.kind === "check") return undefined;
  const thread =
    origin.kind === "comment" ? { number: origin.issueNumber } : { number: origin.pullNumber, rootId: origin.threadId };
  return new Reply(repository, thread, id);
}
