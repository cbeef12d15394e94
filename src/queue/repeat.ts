import type { Logger } from "pino";

export interface Repetition {
  /** Cuts the current pause short, or the next one if the work is under way. */
  wake(): void;
  /** Resolves once the work under way has ended. */
  stop(): Promise<void>;
}

interface RepeatOptions {
  everyMs: number;
  work(): Promise<void>;
  log: Logger;
  /** Logged when the work starts to fail, and not again until it has succeeded. */
  errorMessage: string;
}

/** Does the work now and after every pause, never twice at once. */
export function repeat({ everyMs, work, log, errorMessage }: RepeatOptions): Repetition {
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
