// GitHub can refuse a token for its first seconds, in the same words as for lost access. Waiting with the same token
// helps; asking for another starts the wait again.
import { setTimeout as sleep } from "node:timers/promises";
import type { RetryTime } from "../code/git/remote/connection.ts";
import { WikiError } from "../errors.ts";
import { explainGitHubError, githubMessage, hasStatus, rateLimitWait } from "./errors.ts";

export interface InstallationToken {
  value: string;
  issuedAt: number;
  /** The API has carried out a request with it. */
  wasAccepted: boolean;
}

const PAUSE_MS = 1000;
/** Up to this age a refusal is waited out in place. A longer wait belongs in the queue, where it holds no worker. */
const WAIT_UNTIL_MS = 5000;
const BELIEVE_AFTER_MS = 60_000;
const RETRY_SECONDS = 5;
const NAMES_LASTING_CAUSE = /suspended|archived|locked|workflow/i;

/** When to repeat a request that was refused. It has already paused when it says `now`. */
export async function whenToRetry({ issuedAt }: InstallationToken): Promise<RetryTime> {
  const age = Date.now() - issuedAt;
  if (age < WAIT_UNTIL_MS) return sleep(PAUSE_MS, "now");
  return age < BELIEVE_AFTER_MS ? "later" : "never";
}

/** A refused request was not carried out, so even a write is safe to send again. */
export async function sendWithToken<Result>(token: InstallationToken, send: () => Promise<Result>): Promise<Result> {
  for (;;) {
    try {
      const result = await send();
      token.wasAccepted = true;
      return result;
    } catch (error) {
      const time = mayBeTooNew(error, token) ? await whenToRetry(token) : "never";
      if (time === "now") continue;
      if (time === "never" || token.wasAccepted) throw error;
      const { problem, advice } = explainGitHubError(error);
      throw new WikiError("github", { problem, advice, retryAfterSeconds: RETRY_SECONDS });
    }
  }
}

function mayBeTooNew(error: unknown, { wasAccepted }: InstallationToken): boolean {
  // Once a token works, a 404 is an everyday answer, such as for a branch that does not exist yet.
  if (hasStatus(error, 404)) return !wasAccepted;
  if (rateLimitWait(error) !== undefined) return false;
  return hasStatus(error, 401, 403) && !NAMES_LASTING_CAUSE.test(githubMessage(error));
}
