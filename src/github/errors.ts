import { RequestError } from "@octokit/request-error";
import { z } from "zod";
import { type ErrorDetails, WikiError } from "../errors.ts";

const RATE_LIMIT_WAIT_SECONDS = 60;
const OUTAGE_WAIT_SECONDS = 5;
const MAX_QUOTED_LENGTH = 300;

export const NOTHING_TO_DO = "Nothing needs doing unless this keeps happening.";

const refusalSchema = z.object({
  message: z.string(),
  errors: z.array(z.union([z.string(), z.object({ message: z.string().optional() })])).catch([]),
});

export function hasStatus(error: unknown, ...statuses: number[]): error is RequestError {
  return error instanceof RequestError && statuses.includes(error.status);
}

/** GitHub said no and will say so again: not an outage, and not a rate limit. */
export function isRefusal(error: unknown): error is RequestError {
  return error instanceof RequestError && describe(error).retryAfterSeconds === undefined;
}

/** A `catch` handler for a request that we can do without. Temporary errors are still thrown, to be retried. */
export function ignoreRefusal(error: unknown): undefined {
  if (!isRefusal(error)) throw error;
  return undefined;
}

/** Why GitHub refused a request that we can do without; undefined when it did not. */
export async function refusalOf(request: Promise<unknown>): Promise<string | undefined> {
  try {
    await request;
    return undefined;
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return githubMessage(error);
  }
}

/** GitHub's error message. Some refusals share a status and differ only in this. */
export function githubMessage(error: RequestError): string {
  const { data } = refusalSchema.safeParse(error.response?.data);
  if (!data) return `status ${error.status}`;
  const details = data.errors.map((detail) => (typeof detail === "string" ? detail : detail.message));
  return [data.message, ...details].filter(Boolean).join(": ").slice(0, MAX_QUOTED_LENGTH);
}

export function explainGitHubError(error: unknown): WikiError {
  if (error instanceof WikiError) return error;
  if (error instanceof RequestError) return new WikiError("github", describe(error));
  return new WikiError("github", {
    problem: "A request to GitHub could not be made.",
    advice: "Run `wikiwright doctor` on the server to check APP_ID and PRIVATE_KEY.",
    cause: error,
  });
}

/** Undefined for an error that users can do nothing about, such as a bug or a lost database connection. */
export function asWikiError(error: unknown): WikiError | undefined {
  return error instanceof WikiError || error instanceof RequestError ? explainGitHubError(error) : undefined;
}

// The request is not kept as a cause: its body holds the repository's text, which must stay out of the logs.
function describe(error: RequestError): ErrorDetails {
  const wait = rateLimitWait(error);
  if (wait !== undefined) return rateLimited(wait);
  if (error.status >= 500 || error.status === 408) {
    const problem = error.response ? `GitHub answered with status ${error.status}.` : "GitHub did not answer.";
    return { problem, advice: NOTHING_TO_DO, retryAfterSeconds: retryAfter(error) ?? OUTAGE_WAIT_SECONDS };
  }
  const problem = `GitHub refused ${error.request.method} ${new URL(error.request.url).pathname} (${githubMessage(error)}).`;
  if (error.status === 401) {
    // A new token can take a moment to be known everywhere.
    const advice = "If this lasts, run `wikiwright doctor` to check APP_ID, PRIVATE_KEY and the server's clock.";
    return { problem, advice, retryAfterSeconds: OUTAGE_WAIT_SECONDS };
  }
  if (error.status === 403 || error.status === 404) {
    const advice =
      "Check that the App is installed here, not suspended, and may write contents, pull requests, issues and checks.";
    return { problem, advice };
  }
  return { problem, advice: "Mend what GitHub names, then comment `/wiki update`." };
}

export function rateLimited(seconds: number): ErrorDetails {
  return { problem: "GitHub's rate limit was reached.", advice: NOTHING_TO_DO, retryAfterSeconds: seconds };
}

/** Undefined when `error` is not a rate limit. */
export function rateLimitWait(error: unknown): number | undefined {
  if (!hasStatus(error, 403, 429)) return undefined;
  const requested = retryAfter(error);
  if (requested !== undefined) return requested;
  const headers = error.response?.headers ?? {};
  const isExhausted = headers["x-ratelimit-remaining"] === "0";
  const reset = Number(headers["x-ratelimit-reset"]);
  if (isExhausted && Number.isFinite(reset)) return Math.max(1, Math.ceil(reset - Date.now() / 1000));
  const isLimit = isExhausted || error.status === 429 || /rate limit|abuse detection/i.test(githubMessage(error));
  return isLimit ? RATE_LIMIT_WAIT_SECONDS : undefined;
}

function retryAfter(error: RequestError): number | undefined {
  const seconds = Number(error.response?.headers["retry-after"]);
  return Number.isFinite(seconds) ? Math.max(1, Math.ceil(seconds)) : undefined;
}
