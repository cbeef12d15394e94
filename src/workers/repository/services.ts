import type { Logger } from "pino";
import type { Environment } from "../../config/environment.ts";
import type { Command } from "../../database/commands.ts";
import type { PastRun } from "../../database/run-history.ts";
import type { GitHubAccess } from "../../github/access.ts";
import type { Budget, Cache, Usage } from "../../model/model.ts";
import type { Step } from "../../wiki/run.ts";

export interface RunRequest {
  runId: string;
  repositoryId: number;
  installationId: number;
  /** Counts from 1, and grows while the same trouble is being retried. */
  attempt: number;
  /** No retry follows this attempt, so passing trouble must be reported too. */
  isLastAttempt: boolean;
  /** Aborts with a `cancelled` WikiError on `/wiki cancel`; any other reason means the worker is leaving. */
  signal: AbortSignal;
}

export interface RunResult {
  outcome: PastRun["outcome"];
  /** One plain sentence for `/wiki status`. */
  detail: string;
  /** The default branch's head, when the run got far enough to learn it. */
  commit: string | undefined;
  /** With `deferred` (a schedule or spend limit) and `retrying` (passing trouble): the least time to wait. */
  againInSeconds: number | undefined;
  usage: Usage;
  stepSeconds: Partial<Record<Step, number>>;
}

/** One repository's rows in the database. Any of them may be lost. */
export interface RepositoryRecords {
  /** Small values that are never evicted. */
  notes: Cache;
  /** Model answers and verdicts, evicted under a size cap. */
  cache: Cache;
  budget(runId: string): Budget;
  spentToday(): Promise<{ repositoryUsd: number; deploymentUsd: number }>;
  recentRuns(count: number): Promise<PastRun[]>;
  /** Hands a received command to the repository's next run, and starts that run at once. */
  queueCommand(commandId: string): Promise<void>;
  /** Queued and not yet finished, oldest first. */
  queuedCommands(): Promise<Command[]>;
  finishCommand(commandId: string): Promise<void>;
  /** Starts a run at once. */
  requestRun(): Promise<void>;
  /** Aborts the current run on whichever worker has it. False when none is running. */
  requestCancel(): Promise<boolean>;
}

export interface RunServices {
  environment: Environment;
  github: GitHubAccess;
  records: RepositoryRecords;
  log: Logger;
}
