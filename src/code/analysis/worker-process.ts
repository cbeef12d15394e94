import { type ChildProcess, fork } from "node:child_process";
import type { Socket } from "node:net";
import { moduleToFork } from "../fork.ts";
import { lowerPriority } from "../pace.ts";
import { OPTIMISE_LATER } from "./v8-flags.ts";

// Optimising the larger grammars takes V8 seconds and, for Swift on Node 24, gigabytes. The flag that
// prevents it holds for a whole process, which is why the workers are processes rather than threads.
const V8_FLAGS = ["--liftoff-only", "--max-semi-space-size=4", ...OPTIMISE_LATER];
const IDLE_MILLISECONDS = 30_000;
const TASK_MILLISECONDS = 120_000;

function start(): ChildProcess {
  const { url, loader } = moduleToFork("worker", import.meta.url);
  return fork(url, {
    execArgv: [...V8_FLAGS, ...loader],
    // It handles hostile text, and needs none of our secrets.
    env: {},
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
}

/** A child process that does one task at a time. It ends when idle, and never keeps its parent alive. */
export class WorkerProcess {
  readonly #child = lowerPriority(start());
  #task: { resolve(result: unknown): void; reject(error: unknown): void } | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stderr = "";
  isAlive = true;

  constructor() {
    const stderr = this.#child.stderr as Socket | null;
    stderr?.unref().on("data", (chunk: Buffer) => {
      this.#stderr = (this.#stderr + chunk.toString()).slice(-2000);
    });
    this.#child.unref();
    this.#child.channel?.unref();
    this.#child.on("message", (result) => this.#task?.resolve(result));
    this.#child.on("error", (error) => this.#end(error));
    this.#child.on("close", (code, signal) =>
      this.#end(new Error(`Worker ended (${signal ?? code}): ${this.#stderr}`)),
    );
  }

  async run(request: object, signal: AbortSignal | undefined): Promise<unknown> {
    const abort = (): void => this.#end(signal?.reason);
    signal?.addEventListener("abort", abort);
    this.#endIn(TASK_MILLISECONDS);
    try {
      return await new Promise((resolve, reject) => {
        this.#task = { resolve, reject };
        this.#child.send(request);
      });
    } finally {
      signal?.removeEventListener("abort", abort);
      this.#task = undefined;
      this.#endIn(IDLE_MILLISECONDS).unref();
    }
  }

  #endIn(milliseconds: number): NodeJS.Timeout {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#end(new Error("Worker took too long")), milliseconds);
    return this.#timer;
  }

  #end(reason: unknown): void {
    this.isAlive = false;
    this.#child.kill("SIGKILL");
    this.#task?.reject(reason);
  }
}
