import { type DestinationStream, type Logger, pino } from "pino";

const MAX_CAUSES = 3;

/** Probot's and Octokit's errors carry the whole delivery or request: a repository's text, and tokens. */
export const SAFE_SERIALIZERS = {
  err: (error: unknown): unknown => describeError(error, MAX_CAUSES),
  event: (event: unknown): unknown => (typeof event === "string" ? event : undefined),
};

export function createLog(level: string, destination?: DestinationStream): Logger {
  return pino({ level, serializers: SAFE_SERIALIZERS }, destination);
}

function describeError(error: unknown, causesLeft: number): unknown {
  if (!(error instanceof Error)) return typeof error === "string" ? error : undefined;
  const { name: type, message, stack, code, status } = error as Error & { code?: unknown; status?: unknown };
  const cause = causesLeft > 0 ? describeError(error.cause, causesLeft - 1) : undefined;
  return { type, message, stack, code, status, cause };
}
