export type ErrorCode =
  | "settings"
  | "config"
  | "source"
  | "too-large"
  | "model"
  | "unusable-draft"
  | "wiki-state"
  | "spend-limit"
  | "deadline"
  | "cancelled"
  | "crash"
  | "github"
  | "database";

export interface ErrorDetails {
  /** What went wrong, as one or two plain sentences. */
  problem: string;
  /** What the reader can do about it. */
  advice: string;
  /** Set when the error is transient: the earliest time worth trying again. */
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** A failure we can explain. Its text is shown to people, so it never holds a secret. */
export class WikiError extends Error {
  override readonly name = "WikiError";
  readonly code: ErrorCode;
  readonly problem: string;
  readonly advice: string;
  readonly retryAfterSeconds: number | undefined;

  constructor(code: ErrorCode, { problem, advice, retryAfterSeconds, cause }: ErrorDetails) {
    super(`${problem} ${advice}`, { cause });
    this.code = code;
    this.problem = problem;
    this.advice = advice;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}
