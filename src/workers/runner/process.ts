import { fork } from "node:child_process";
import { OPTIMISE_LATER } from "../../code/analysis/v8-flags.ts";
import { moduleToFork } from "../../code/fork.ts";
import { lowerPriority } from "../../code/pace.ts";
import type { GitHubAccess } from "../../github/access.ts";
import type { JobContext } from "../context.ts";
import { type RepositoryServices, recordsOf } from "../services.ts";
import { type Channel, openChannel } from "./channel.ts";
import { RunnerCrash } from "./crash.ts";
import type { Order, RunnerCalls } from "./main.ts";
import { type RecordCalls, serveRecords } from "./records.ts";

type JobLog = RepositoryServices["log"];

export type ServerCalls = RecordCalls &
  Pick<GitHubAccess["rateLimits"], "limitedUntil" | "limitUntil"> & {
    log(orderId: number | undefined, level: keyof JobLog, fields: object, message: string): void;
  };

/** A runner that is still silent at the next ping is stuck in a loop, where no deadline or cancel can reach it. */
const PING_MS = 120_000;

/** The server's end of one runner. */
export class RunnerProcess {
  readonly #context: JobContext;
  readonly #child;
  readonly #channel: Channel<RunnerCalls>;
  readonly #pings: NodeJS.Timeout;
  /** The log of each order in progress. */
  readonly #logs = new Map<number, JobLog>();
  #lastId = 0;
  #isPinging = false;
  isAlive = true;

  constructor(context: JobContext) {
    this.#context = context;
    const { url, loader } = moduleToFork("./main", import.meta.url);
    const child = lowerPriority(
      fork(url, {
        execArgv: [...OPTIMISE_LATER, ...loader],
        serialization: "advanced",
        stdio: ["ignore", "inherit", "inherit", "ipc"],
      }),
    );
    this.#child = child;
    const calls: ServerCalls = {
      ...serveRecords((repositoryId) => recordsOf(context, repositoryId)),
      ...context.github.rateLimits,
      log: (id = 0, level, fields, message) => (this.#logs.get(id) ?? context.log)[level](fields, message),
    };
    this.#channel = openChannel(
      { send: (message) => child.send(message, () => {}), onMessage: (listener) => child.on("message", listener) },
      calls,
    );
    child.on("error", (error) => this.#crash(error.message));
    child.on("exit", (status, signal) => this.#crash(signal ?? `status ${status}`));
    this.#pings = setInterval(() => this.#ping(), PING_MS).unref();
  }

  get isIdle(): boolean {
    return this.#logs.size === 0;
  }

  async perform(
    order: Pick<Order, "name" | "request" | "keepsCrashing">,
    signal: AbortSignal,
    log: JobLog,
  ): Promise<unknown> {
    const id = ++this.#lastId;
    const { environment } = this.#context;
    const abort = (): void => void this.#channel.call("abort", id, signal.reason).catch(() => {});
    signal.addEventListener("abort", abort);
    this.#logs.set(id, log);
    try {
      return await this.#channel.call("perform", { ...order, id, environment, abortedBy: signal.reason });
    } finally {
      signal.removeEventListener("abort", abort);
      this.#logs.delete(id);
    }
  }

  stop(): void {
    this.isAlive = false;
    clearInterval(this.#pings);
    this.#child.kill("SIGKILL");
    this.#channel.close(new RunnerCrash());
  }

  async #ping(): Promise<void> {
    if (this.#isPinging) return this.#crash("it stopped answering");
    this.#isPinging = true;
    await this.#channel.call("ping").catch(() => {});
    this.#isPinging = false;
  }

  #crash(cause: string): void {
    if (!this.isAlive) return;
    this.#context.log.warn({ cause, jobs: this.#logs.size }, "A runner stopped unexpectedly");
    this.#context.observer.runnerCrashed();
    this.stop();
  }
}
