import type { Logger } from "pino";

interface Repetition {
  /** Cuts the current pause short, or the next one if the work is under way. */
  wake(): void;
  /** Resolves once the work under way has ended. */
  stop(): Promise<void>;
}

/** Does the work now and after every pause, never twice at once. Of failures in a row, only the first is logged. */
export function repeat(everyMs: number, log: Logger, errorMessage: string, work: () => Promise<void>): Repetition {
  let timer: NodeJS.Timeout | undefined;
  let inProgress: Promise<void> | undefined;
  let isWoken = false;
  let isStopped = false;
  let isFailing = false;

  async function round(): Promise<void> {
    isWoken = false;
    try {
      await work();
      isFailing = false;
    } catch (error) {
      if (!isFailing) log.error({ err: error }, errorMessage);
      isFailing = true;
    }
    inProgress = undefined;
    pause(isWoken ? 0 : everyMs);
  }

  function pause(ms: number): void {
    clearTimeout(timer);
    if (isStopped) return;
    timer = setTimeout(() => {
      inProgress = round();
    }, ms);
  }

  pause(0);
  return {
    wake() {
      if (!isWoken && !inProgress) pause(0);
      isWoken = true;
    },
    async stop() {
      isStopped = true;
      clearTimeout(timer);
      await inProgress;
    },
  };
}
