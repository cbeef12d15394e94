import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { pathToFileURL } from "node:url";
import type { Tinypool } from "tinypool";
import { WikiError } from "../../errors.ts";
import type * as tasks from "./worker.ts";

type Tasks = typeof tasks;

/** Each holds its own copy of the grammars, so more would cost more memory than they save time. */
export const WORKERS = Math.min(2, availableParallelism());
const IDLE_MILLISECONDS = 5000;

// Optimising the larger grammars takes V8 seconds and, for Swift on Node 24, gigabytes. The flag that
// prevents it holds for a whole process, which is why the workers are processes rather than threads.
const V8_FLAGS = ["--liftoff-only", "--max-semi-space-size=4"];

let pool: Promise<Tinypool> | undefined;

/** Only tests and benchmarks run from the sources. */
function typeScriptLoader(): string {
  return pathToFileURL(createRequire(import.meta.url).resolve("tsx")).href;
}

async function createPool(): Promise<Tinypool> {
  const { Tinypool } = await import("tinypool");
  const isSource = import.meta.url.endsWith(".ts");
  const created = new Tinypool({
    filename: new URL(isSource ? "./worker.ts" : "./worker.js", import.meta.url).href,
    runtime: "child_process",
    serialization: "advanced",
    execArgv: isSource ? [...V8_FLAGS, "--import", typeScriptLoader()] : V8_FLAGS,
    // They handle hostile text, and need none of our secrets.
    env: {},
    minThreads: 0,
    maxThreads: WORKERS,
    idleTimeout: IDLE_MILLISECONDS,
  });
  // A worker that dies with a task fails that task; one that dies idle is simply replaced.
  return created.on("error", () => {});
}

/** Runs one of worker.ts's functions away from this thread. Aborting stops it wherever it is. */
export async function inWorker<Name extends keyof Tasks>(
  name: Name,
  input: Parameters<Tasks[Name]>[0],
  signal: AbortSignal | undefined,
): Promise<Awaited<ReturnType<Tasks[Name]>>> {
  pool ??= createPool();
  try {
    return await (await pool).run(input, { name, signal });
  } catch (cause) {
    signal?.throwIfAborted();
    throw new WikiError("source", {
      problem: "The process that reads the code stopped unexpectedly.",
      mend: "Try again. If it lasts, check the machine's free memory.",
      retryAfterSeconds: 30,
      cause,
    });
  }
}
