import type { Socket } from "node:net";
import { type GitContext, GitFailure, type GitProcess, MAX_MILLISECONDS, startGit } from "./process.ts";

/** Long enough to span the steps of a run, so that nobody has to close a repository. */
const IDLE_MILLISECONDS = 30_000;
/** Runs can end faster than their processes time out, so the longest idle make way. */
const MAX_IDLE = 24;

const idle = new Set<BatchCommand>();

/** Git's output, read piece by piece. Reading past its end fails with git's own error. */
export class BatchOutput {
  readonly #git: GitProcess;
  readonly #chunks: AsyncIterator<Buffer>;
  #rest: Buffer = Buffer.alloc(0);

  constructor(git: GitProcess) {
    this.#git = git;
    this.#chunks = git.child.stdout[Symbol.asyncIterator]();
  }

  /** The text before the next `end`, which is consumed too. */
  async until(end: "\n" | "\0"): Promise<string> {
    while (!this.#rest.includes(end)) this.#rest = Buffer.concat([this.#rest, await this.#next()]);
    const index = this.#rest.indexOf(end);
    const text = this.#rest.toString("utf8", 0, index);
    this.#rest = this.#rest.subarray(index + 1);
    return text;
  }

  async bytes(count: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(count);
    for (let filled = 0; filled < count; ) {
      if (this.#rest.length === 0) this.#rest = await this.#next();
      const copied = this.#rest.copy(bytes, filled);
      this.#rest = this.#rest.subarray(copied);
      filled += copied;
    }
    return bytes;
  }

  async #next(): Promise<Buffer> {
    const chunk = await this.#chunks.next();
    if (!chunk.done) return chunk.value;
    await this.#git.succeeded();
    throw new GitFailure("batch", 0, "fatal: its answer was cut short");
  }
}

/** A git command that answers many requests on its standard input. It starts when needed and ends when idle. */
export class BatchCommand {
  readonly #context: GitContext;
  readonly #args: string[];
  #running: { git: GitProcess; output: BatchOutput } | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(context: GitContext, args: string[]) {
    this.#context = context;
    this.#args = args;
  }

  /** `read` must consume the whole answer, or throw. Requests take turns, so one that kills git fails alone. */
  ask<Result>(lines: readonly string[], read: (output: BatchOutput) => Promise<Result>): Promise<Result> {
    const result = this.#queue.then(() => this.#exchange(lines, read));
    this.#queue = result.then(
      () => {},
      () => {},
    );
    return result;
  }

  /** Later requests get a new process, which remembers nothing of the repository's files. */
  restart(): void {
    this.#queue = this.#queue.then(() => this.#stop());
  }

  async #exchange<Result>(lines: readonly string[], read: (output: BatchOutput) => Promise<Result>): Promise<Result> {
    this.#context.signal?.throwIfAborted();
    this.#leaveIdle();
    if (!this.#running?.git.isRunning()) this.#running = await this.#start();
    const { git, output } = this.#running;
    // This timer is also what keeps Node alive until the answer has come.
    const timer = setTimeout(git.stop, MAX_MILLISECONDS);
    try {
      git.child.stdin.write(lines.map((line) => `${line}\n`).join(""));
      const result = await read(output);
      this.#becomeIdle();
      return result;
    } catch (error) {
      this.#stop();
      throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  async #start(): Promise<{ git: GitProcess; output: BatchOutput }> {
    const git = await startGit(this.#context, this.#args);
    // An idle git must not keep Node from exiting. It then ends by itself, as its input closes.
    const { child } = git;
    for (const handle of [child, ...([child.stdin, child.stdout, child.stderr] as Socket[])]) handle.unref();
    return { git, output: new BatchOutput(git) };
  }

  #becomeIdle(): void {
    this.#idleTimer = setTimeout(() => this.#stop(), IDLE_MILLISECONDS).unref();
    idle.add(this);
    for (const command of [...idle].slice(0, -MAX_IDLE)) command.#stop();
  }

  #leaveIdle(): void {
    clearTimeout(this.#idleTimer);
    idle.delete(this);
  }

  #stop(): void {
    this.#leaveIdle();
    this.#running?.git.stop();
    this.#running?.git.child.stdout.destroy();
    this.#running = undefined;
  }
}
