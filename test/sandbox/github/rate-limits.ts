import { Refusal } from "./refusal.ts";

export interface Limits {
  requestsPerHour: number;
  /** Content-creating requests; GitHub allows 80 and 500. */
  writesPerMinute: number;
  writesPerHour: number;
}

const secondsFromNow = (seconds: number): string => String(Math.ceil(Date.now() / 1000 + seconds));

export function primaryLimit(seconds: number): Refusal {
  const headers = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": secondsFromNow(seconds) };
  return new Refusal(403, "API rate limit exceeded for installation.", { headers });
}

export function secondaryLimit(seconds: number | undefined): Refusal {
  const message = "You have exceeded a secondary rate limit. Please wait a few minutes before you try again.";
  return new Refusal(403, message, { headers: seconds === undefined ? {} : { "retry-after": String(seconds) } });
}

/** Counts each installation's requests in fixed windows. */
export class RateLimits {
  readonly #limits: Limits;
  readonly #windows = new Map<string, { used: number; endsAt: number }>();

  constructor(limits: Partial<Limits>) {
    this.#limits = { requestsPerHour: 5000, writesPerMinute: Infinity, writesPerHour: Infinity, ...limits };
  }

  /** The headers for the answer, or a refusal. */
  count(installationId: number, createsContent: boolean): Record<string, string> {
    const { left, seconds } = this.#use(installationId, "requestsPerHour", 3600);
    if (left < 0) throw primaryLimit(seconds);
    if (createsContent) {
      const windows = [
        this.#use(installationId, "writesPerMinute", 60),
        this.#use(installationId, "writesPerHour", 3600),
      ];
      const spent = windows.findLast((window) => window.left < 0);
      if (spent) throw secondaryLimit(spent.seconds);
    }
    return {
      "x-ratelimit-limit": String(this.#limits.requestsPerHour),
      "x-ratelimit-remaining": String(left),
      "x-ratelimit-reset": secondsFromNow(seconds),
    };
  }

  #use(installationId: number, limit: keyof Limits, length: number): { left: number; seconds: number } {
    const key = `${installationId} ${limit}`;
    const now = Date.now() / 1000;
    const current = this.#windows.get(key);
    const window = current && current.endsAt > now ? current : { used: 0, endsAt: now + length };
    window.used += 1;
    this.#windows.set(key, window);
    return { left: this.#limits[limit] - window.used, seconds: Math.ceil(window.endsAt - now) };
  }
}
