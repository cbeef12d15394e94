// Work that reads a repository is done in a runner, a child process. So it cannot delay a webhook's answer or take the
// server down, and its memory goes back to the system when the runner ends.
import { LRUCache } from "lru-cache";
import pLimit from "p-limit";
import type { JobContext } from "../context.ts";
import type { RepositoryServices } from "../services.ts";
import { RunnerCrash } from "./crash.ts";
import type { Order, RunnerWork } from "./main.ts";
import { RunnerProcess } from "./process.ts";

export interface Runner extends RunnerWork {
  stop(): void;
}

const IDLE_MS = 30_000;
/** The first crash may have been another job's fault. The others happened to this job alone. */
const MAX_CRASHES = 3;
/** A crash is most often a lack of memory, so its jobs must not all start processes at once. */
const MAX_ALONE = 2;

/** Jobs share one runner, started on demand. A job whose runner crashed gets one to itself, to spare the others. */
export function createRunner(context: JobContext, start = () => new RunnerProcess(context)): Runner {
  const crashes = new LRUCache<string, number>({ max: 10_000 });
  const takeTurn = pLimit(MAX_ALONE);
  const alone = new Set<RunnerProcess>();
  let shared: RunnerProcess | undefined;
  let idleTimer: NodeJS.Timeout | undefined;
  let isStopped = false;

  async function withShared(work: (runner: RunnerProcess) => Promise<unknown>): Promise<unknown> {
    clearTimeout(idleTimer);
    const runner = shared?.isAlive ? shared : start();
    shared = runner;
    try {
      return await work(runner);
    } finally {
      if (runner.isAlive && runner.isIdle) {
        clearTimeout(idleTimer);
        idleTimer = setTimeout(() => runner.stop(), IDLE_MS).unref();
      }
    }
  }

  function withOwn(work: (runner: RunnerProcess) => Promise<unknown>): Promise<unknown> {
    return takeTurn(async () => {
      if (isStopped) throw new RunnerCrash();
      const runner = start();
      alone.add(runner);
      try {
        return await work(runner);
      } finally {
        runner.stop();
        alone.delete(runner);
      }
    });
  }

  function remote<Name extends Order["name"]>(name: Name): RunnerWork[Name] {
    async function perform(
      { signal, ...request }: Order["request"] & { signal: AbortSignal; pullNumber?: number; id?: string },
      { log }: RepositoryServices,
    ): Promise<unknown> {
      // Crashes count against a repository's runs, one pull request or one command.
      const key = [name, request.repositoryId, request.pullNumber, request.id].join();
      const count = crashes.get(key) ?? 0;
      const order = { name, request, keepsCrashing: count >= MAX_CRASHES };
      try {
        const result = await (count === 0 ? withShared : withOwn)((runner) => runner.perform(order, signal, log));
        // After giving up, the next push gets another try, but not in the shared runner.
        crashes.set(key, order.keepsCrashing ? 1 : undefined);
        return result;
      } catch (error) {
        if (error instanceof RunnerCrash) crashes.set(key, count + 1);
        throw error;
      }
    }
    return perform as unknown as RunnerWork[Name];
  }

  return {
    runRepository: remote("runRepository"),
    receiveCommand: remote("receiveCommand"),
    checkPullRequest: remote("checkPullRequest"),
    stop() {
      isStopped = true;
      for (const runner of [shared, ...alone]) runner?.stop();
    },
  };
}
