import { WikiError } from "../errors.ts";
import { rateLimited, rateLimitWait } from "./errors.ts";

type Gate = <Result>(installationId: number, send: () => Promise<Result>) => Promise<Result>;

/** GitHub bans clients that keep asking while limited, so until the wait is over we refuse in its place. */
export function createRateLimitGate(): Gate {
  const limitedUntil = new Map<number, number>();
  return async (installationId, send) => {
    const secondsLeft = Math.ceil(((limitedUntil.get(installationId) ?? 0) - Date.now()) / 1000);
    if (secondsLeft > 0) throw new WikiError("github", rateLimited(secondsLeft));
    limitedUntil.delete(installationId);
    try {
      return await send();
    } catch (error) {
      const wait = rateLimitWait(error);
      if (wait !== undefined) limitedUntil.set(installationId, Date.now() + wait * 1000);
      throw error;
    }
  };
}
