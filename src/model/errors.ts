import { type Anthropic, APIConnectionError, APIError, CredentialsError } from "@anthropic-ai/sdk";
import { z } from "zod";
import { DEFAULT_MODELS } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import { clip, onOneLine } from "../text.ts";
import { ProviderRefusal } from "./provider.ts";

const TRY_LATER = "Nothing was published. This usually passes: try again in a few minutes.";
const TRANSIENT_STATUSES = new Set([408, 409, 429]);
const LESS_TO_READ = "Lower snapshot.maxTotalBytes in .github/wiki.yml.";
const RAISE_CAP = "The account has reached its spend limit at the provider. Raise it there, or wait until it resets.";
const SPEND_CAP = /spend_limit_reached|reached your specified.* usage limits/i;
const BAD_CREDENTIALS =
  /security token|signature|authentication failed|(invalid|expired).*(key|token)|(key|token).*(invalid|expired)/i;
const KEY_LIKE = /\bsk-[\w*-]{8,}|(?=[\w+=-]*\d)[\w+=-]{40,}/g;
const MAX_REASON_LENGTH = 400;

/** Anthropic nests its reason in `error`, Bedrock has it at the top, and Vertex wraps a stream's in a list. */
const reasonSchema: z.ZodType<string> = z.lazy(() =>
  z.union([
    z.object({ error: z.object({ message: z.string() }) }).transform(({ error }) => error.message),
    z.object({ message: z.string() }).transform(({ message }) => message),
    z.tuple([reasonSchema]).transform(([reason]) => reason),
  ]),
);

export function transientError(problem: string, cause?: unknown, retryAfterSeconds = 0): WikiError {
  return new WikiError("model", { problem, advice: TRY_LATER, retryAfterSeconds, cause });
}

export function explainModelError(cause: unknown, model: string): WikiError {
  if (cause instanceof WikiError) return cause;
  const reason = reasonOf(cause);
  const quoting = (problem: string): string => `${problem}${reason && `: ${reason}`}.`;
  if (cause instanceof CredentialsError) {
    const advice = "Give the SDK of WIKI_PROVIDER its cloud credentials.";
    return new ProviderRefusal("model", { problem: quoting("The model's provider has no credentials"), advice, cause });
  }
  if (cause instanceof APIConnectionError) {
    return new WikiError("model", {
      problem: quoting("The model's service could not be reached"),
      advice: "If this lasts, check the network, and ANTHROPIC_BASE_URL or the provider's region.",
      retryAfterSeconds: 0,
      cause,
    });
  }
  // An error inside a stream has no status, and a cut stream is not an APIError at all.
  if (!(cause instanceof APIError) || cause.status === undefined) {
    const isOverload = cause instanceof APIError && cause.type === "overloaded_error";
    const problem = "The model's answer broke off";
    return transientError(isOverload ? `${problem}: the service is overloaded.` : quoting(problem), cause);
  }
  const { status } = cause;
  // The monthly cap comes as a 429, but lasts until next month.
  const isCapped = SPEND_CAP.test(JSON.stringify(cause.error ?? ""));
  if (!isCapped && (status >= 500 || TRANSIENT_STATUSES.has(status))) {
    const state = status === 429 ? "is rate limiting us" : "is overloaded or failing";
    return transientError(quoting(`The model's service ${state} (HTTP ${status})`), cause, retryAfter(cause.headers));
  }
  const what = status === 404 ? `The model ${model} was not found` : "The model's service refused the request";
  const advice = isCapped ? RAISE_CAP : adviceFor(status, reason);
  return new ProviderRefusal("model", { problem: quoting(`${what} (HTTP ${status})`), advice, cause });
}

/** The provider's own words, on one line and without anything that looks like a key. Empty when it gave none. */
function reasonOf(error: unknown): string {
  const line = onOneLine(wordsOf(error).replace(/\p{C}/gu, " ")).replace(KEY_LIKE, "[redacted]");
  return clip(line, MAX_REASON_LENGTH).replace(/\.$/, "");
}

function wordsOf(error: unknown): string {
  if (!(error instanceof Error)) return "";
  // The SDK says only "Connection error", around the error that names the cause.
  if (!(error instanceof APIError) || error instanceof APIConnectionError) {
    return error instanceof CredentialsError ? error.message : wordsOf(error.cause) || error.message;
  }
  // A body that is not JSON, such as a proxy's page, is only in the error's message.
  const words = reasonSchema.safeParse(error.error).data ?? error.message.replace(/^\d+ |<[^<>]*>|\(path: .*\)$/g, " ");
  // Below its first paragraph, AWS repeats the signed request with its session token.
  return words.trim().split("\n\n")[0]?.replace("status code (no body)", "") ?? "";
}

function retryAfter(headers: Headers | undefined): number {
  const value = headers?.get("retry-after") ?? "0";
  const seconds = /^[\d.]+$/.test(value) ? Number(value) : (Date.parse(value) - Date.now()) / 1000;
  return seconds > 0 ? Math.ceil(seconds) : 0;
}

/** Providers share few statuses between many causes, so their words decide first. */
function adviceFor(status: number, reason: string): string {
  if (/anthropic-workspace-id/i.test(reason))
    return "Set ANTHROPIC_WORKSPACE_ID to the workspace that the key should use.";
  if (status === 402 || /credit|billing/i.test(reason)) return "Add credit to the account, or mend its billing.";
  if (/inference profile|model identifier/i.test(reason)) {
    return `Set WIKI_MODEL to the id of an inference profile that AWS_REGION offers, such as ${DEFAULT_MODELS.bedrock}.`;
  }
  if (status === 413 || /(prompt|input) is too long/i.test(reason)) return LESS_TO_READ;
  if (status === 401 || (status === 403 && BAD_CREDENTIALS.test(reason))) {
    return "Check ANTHROPIC_API_KEY, or the cloud credentials of WIKI_PROVIDER.";
  }
  if (status === 403)
    return "Check that the account, workspace or role may use WIKI_MODEL, from this region and network.";
  if (status === 404) return "Check WIKI_MODEL, and that the provider, its region or ANTHROPIC_BASE_URL offers it.";
  return "Mend what it names; wikiwright doctor checks the settings.";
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
