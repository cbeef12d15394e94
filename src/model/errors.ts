import { type Anthropic, APIConnectionError, APIError, CredentialsError } from "@anthropic-ai/sdk";
import { type ErrorDetails, WikiError } from "../errors.ts";

const TRY_LATER = "Nothing was published. This usually passes: try again in a few minutes.";
const TRANSIENT_STATUSES = new Set([408, 409, 429]);
const LESS_TO_READ = "Lower snapshot.maxTotalBytes in .github/wiki.yml.";

export function transientError(problem: string, cause?: unknown, retryAfterSeconds = 0): WikiError {
  return new WikiError("model", { problem, advice: TRY_LATER, retryAfterSeconds, cause });
}

export function explainModelError(cause: unknown, model: string): WikiError {
  if (cause instanceof WikiError) return cause;
  if (cause instanceof CredentialsError) {
    const advice = "Give the SDK of WIKI_PROVIDER its cloud credentials.";
    return new WikiError("model", { problem: "The model's provider has no credentials.", advice, cause });
  }
  if (cause instanceof APIConnectionError) {
    return new WikiError("model", {
      problem: "The model's service could not be reached.",
      advice: "If this lasts, check ANTHROPIC_BASE_URL and the network.",
      retryAfterSeconds: 0,
      cause,
    });
  }
  // An error inside a stream has no status, and a cut stream is not an APIError at all.
  if (!(cause instanceof APIError) || cause.status === undefined) {
    const isOverload = cause instanceof APIError && cause.type === "overloaded_error";
    return transientError(`The model's answer broke off${isOverload ? ": the service is overloaded" : ""}.`, cause);
  }
  if (cause.status >= 500 || TRANSIENT_STATUSES.has(cause.status)) {
    const state = cause.status === 429 ? "is rate limiting us" : "is overloaded or failing";
    return transientError(`The model's service ${state} (HTTP ${cause.status}).`, cause, retryAfter(cause.headers));
  }
  return new WikiError("model", { ...refusal(cause, model), cause });
}

function retryAfter(headers: Headers | undefined): number {
  const value = headers?.get("retry-after") ?? "0";
  const seconds = /^[\d.]+$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / 1000;
  return seconds > 0 ? Math.ceil(seconds) : 0;
}

function refusal({ status, apiMessage }: APIError, model: string): ErrorDetails {
  switch (status) {
    case 401:
    case 403:
      return {
        problem: `The model's service refused our credentials (HTTP ${status}).`,
        advice: "Check ANTHROPIC_API_KEY, or the cloud credentials of WIKI_PROVIDER.",
      };
    case 404:
      return { problem: `The model ${model} was not found.`, advice: "Check WIKI_MODEL and ANTHROPIC_BASE_URL." };
    case 413:
      return { problem: "The request is too large for the model's service.", advice: LESS_TO_READ };
    default:
      return {
        problem: `The model's service refused the request (HTTP ${status}): ${apiMessage?.slice(0, 200) ?? "no reason"}`,
        advice: "Check the account's credit and WIKI_MODEL; wikiwright doctor tests the connection.",
      };
  }
}

/** Why an answer that stopped for any reason but reaching its end cannot be used. */
export function explainStop(reason: Anthropic.StopReason | null): WikiError {
  switch (reason) {
    case "refusal":
      return new WikiError("model", {
        problem: "The model refused to answer, so nothing was published.",
        advice: "Use exclude in .github/wiki.yml to leave out files that may have caused it, then regenerate.",
      });
    case "max_tokens":
      return new WikiError("model", {
        problem: "The model's answer was cut off at max_tokens, so nothing was published.",
        advice: "Try again, or ask for less with sections and notes in .github/wiki.yml.",
      });
    case "model_context_window_exceeded":
      return new WikiError("model", { problem: "The snapshot overflows the model's context.", advice: LESS_TO_READ });
    default:
      return new WikiError("model", {
        problem: `The model stopped before it finished (${reason ?? "no reason given"}), so nothing was published.`,
        advice: "Try again.",
      });
  }
}
