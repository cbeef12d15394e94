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
  | "github"
  | "database";

export interface Trouble {
  /** What went wrong, as one or two plain sentences. */
  problem: string;
  /** What the reader can do about it. */
  mend: string;
  /** Set when the trouble can pass by itself: the earliest time worth trying again. */
  retryAfterSeconds?: number;
  cause?: unknown;
}

/** A failure we can explain. Its text is shown to people, so it never holds a secret. */
export class WikiError extends Error {
  override readonly name = "WikiError";
  readonly code: ErrorCode;
  readonly problem: string;
  readonly mend: string;
  readonly retryAfterSeconds: number | undefined;

  constructor(code: ErrorCode, { problem, mend, retryAfterSeconds, cause }: Trouble) {
    super(`${problem} ${mend}`, { cause });
    this.code = code;
    this.problem = problem;
    this.mend = mend;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}
