const FIRST_INTERVAL_MS = 3000;
const LONGEST_INTERVAL_MS = 30_000;
/** A long run slows down, so that it cannot use up GitHub's 500 writes an hour. */
const SLOWDOWN = 1.06;

export interface Throttle {
  /** Something changed: write now if the last write was long enough ago, else soon. */
  request(): void;
  /** Resolves once no write is under way, so that none can overwrite the caller's final write. */
  stop(): Promise<void>;
}

export function createThrottle(write: () => Promise<void>, onError: (error: unknown) => void): Throttle {
  let interval = FIRST_INTERVAL_MS;
  let isWanted = false;
  let isBusy = false;
  let isStopped = false;
  let timer: NodeJS.Timeout | undefined;
  let writing = Promise.resolve();

  function next(): void {
    isBusy = isWanted && !isStopped;
    if (!isBusy) return;
    isWanted = false;
    writing = write().catch(onError).then(waitForNext);
  }

  function waitForNext(): void {
    if (isStopped) return;
    timer = setTimeout(next, interval);
    interval = Math.min(interval * SLOWDOWN, LONGEST_INTERVAL_MS);
  }

  return {
    request() {
      isWanted = true;
      if (!isBusy) next();
    },
    stop() {
      isStopped = true;
      clearTimeout(timer);
      return writing;
    },
  };
}
