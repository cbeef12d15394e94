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

type Request = Order["request"] & { signal: AbortSignal; pullNumber?: number; id?: string };
/** Lends a process for as long as the work lasts. */
type Lender = (work: (runner: RunnerProcess) => Promise<unknown>) => Promise<unknown>;

const IDLE_MS = 30_000;
/** The first crash may have been another job's fault. The others happened to this job alone. */
const MAX_CRASHES = 3;
/** For each kind of job. A crash is most often a lack of memory, so its jobs must not all start processes at once. */
const MAX_ALONE = 2;

/** Jobs share runners, which start on demand. A job whose runner crashed gets one to itself, to spare the others. */
export function createRunner(context: JobContext, create = () => new RunnerProcess(context)): Runner {
  let started: RunnerProcess[] = [];
  let isStopped = false;

  function start(): RunnerProcess {
    if (isStopped) throw new RunnerCrash();
    const runner = create();
    started = [...started.filter(({ isAlive }) => isAlive), runner];
    return runner;
  }

  function remote<Name extends Order["name"]>(name: Name, shared: Lender): RunnerWork[Name] {
    const crashes = new LRUCache<string, number>({ max: 10_000 });
    const alone = lendOwn(start);
    async function perform({ signal, ...request }: Request, { log }: RepositoryServices): Promise<unknown> {
      // Crashes count against a repository's runs, one pull request or one command.
      const key = [request.repositoryId, request.pullNumber, request.id].join();
      const count = crashes.get(key) ?? 0;
      const order = { name, request, keepsCrashing: count >= MAX_CRASHES };
      try {
        const result = await (count === 0 ? shared : alone)((runner) => runner.perform(order, signal, log));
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

  const shared = lendShared(start);
  return {
    runRepository: remote("runRepository", shared),
    receiveCommand: remote("receiveCommand", shared),
    // Anyone can open a pull request, so its code must not be able to crash a run.
    checkPullRequest: remote("checkPullRequest", lendShared(start)),
    stop() {
      isStopped = true;
      for (const runner of started) runner.stop();
    },
  };
}

function lendShared(start: () => RunnerProcess): Lender {
  let current: RunnerProcess | undefined;
  let idleTimer: NodeJS.Timeout | undefined;
  return async (work) => {
    clearTimeout(idleTimer);
    const runner = current?.isAlive ? current : start();
    current = runner;
    try {
      return await work(runner);
    } finally {
      if (runner.isAlive && runner.isIdle) {
        clearTimeout(idleTimer);
        idleTimer = setTimeout(() => runner.stop(), IDLE_MS).unref();
      }
    }
  };
}

function lendOwn(start: () => RunnerProcess): Lender {
  const takeTurn = pLimit(MAX_ALONE);
  return (work) =>
    takeTurn(() => {
      const runner = start();
      return work(runner).finally(() => runner.stop());
    });
}
