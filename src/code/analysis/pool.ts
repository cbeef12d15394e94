import { availableParallelism } from "node:os";
import pLimit from "p-limit";
import { WikiError } from "../../errors.ts";
import type { Tasks } from "./worker.ts";
import { WorkerProcess } from "./worker-process.ts";

/** Each holds its own copy of the grammars, so more would cost more memory than they save time. */
export const WORKERS = Math.min(2, availableParallelism());

type Result<Name extends keyof Tasks> = Awaited<ReturnType<Tasks[Name]>>;

const limit = pLimit(WORKERS);
const idle: WorkerProcess[] = [];

function takeWorker(): WorkerProcess {
  const worker = idle.pop() ?? new WorkerProcess();
  return worker.isAlive ? worker : takeWorker();
}

/** Runs one of the functions in tasks.ts in a child process. Aborting stops it wherever it is. */
export function inWorker<Name extends keyof Tasks>(
  name: Name,
  input: Parameters<Tasks[Name]>[0],
  signal: AbortSignal | undefined,
): Promise<Result<Name>> {
  return limit(async (): Promise<unknown> => {
    signal?.throwIfAborted();
    const worker = takeWorker();
    try {
      const result = await worker.run({ name, input }, signal);
      idle.push(worker);
      return result;
    } catch (cause) {
      signal?.throwIfAborted();
      throw new WikiError("source", {
        problem: "The process that reads the code stopped unexpectedly.",
        advice: "Try again. If it lasts, check the machine's free memory.",
        retryAfterSeconds: 30,
        cause,
      });
    }
  }) as Promise<Result<Name>>;
}
