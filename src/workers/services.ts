import type { Logger } from "pino";
import type { Environment } from "../config/environment.ts";
import type { Command } from "../database/commands.ts";
import { markFinished, markQueued, queuedCommands } from "../database/commands.ts";
import type { Sql } from "../database/database.ts";
import { type BudgetOptions, createBudget, spentToday } from "../database/ledger.ts";
import { type PastRun, recentRuns } from "../database/run-history.ts";
import { storedValues } from "../database/values.ts";
import type { GitHubAccess } from "../github/access.ts";
import type { Budget, Cache } from "../model/model.ts";
import { cancelRuns } from "../queue/claims.ts";
import type { JobContext } from "./context.ts";
import { scheduleRun } from "./schedule.ts";

/** One repository's rows in the database. Any of them may be lost. */
export interface RepositoryRecords {
  /** Small values that are never evicted. */
  notes: Cache;
  /** Model answers and verdicts, evicted under a size cap. */
  cache: Cache;
  budget(runId: string, options?: BudgetOptions): Budget;
  spentToday(): Promise<{ repositoryUsd: number; deploymentUsd: number }>;
  recentRuns(count: number): Promise<PastRun[]>;
  /** Hands a received command to the repository's next run, and starts that run at once. */
  queueCommand(commandId: string): Promise<void>;
  /** Queued and not yet finished, oldest first. */
  queuedCommands(): Promise<Command[]>;
  finishCommand(commandId: string): Promise<void>;
  /** Starts a run at once. */
  requestRun(): Promise<void>;
  /** Aborts the current run and any question, on whichever worker has them. False when there is none. */
  requestCancel(): Promise<boolean>;
}

/** What a run or a command needs from the server. */
export interface RepositoryServices {
  environment: Environment;
  github: GitHubAccess;
  records: RepositoryRecords;
  log: { [Level in "warn" | "error"]: (fields: object, message: string) => void };
  /** Earlier attempts kept ending their process, so this one should only say so. */
  keepsCrashing?: boolean;
}

export function servicesFor(context: JobContext, repositoryId: number, log: Logger): RepositoryServices {
  const { environment, github } = context;
  return { environment, github, log, records: recordsOf(context, repositoryId) };
}

export function recordsOf(context: JobContext, repositoryId: number): RepositoryRecords {
  const { database, queue } = context.store;
  const runAtOnce = (sql: Sql): Promise<void> => scheduleRun(sql, queue, { repositoryId, reason: { kind: "command" } });
  return {
    notes: storedValues(database, "notes", repositoryId),
    cache: storedValues(database, "cache", repositoryId),
    budget: (runId, options) => createBudget(context, repositoryId, runId, options),
    spentToday: () => spentToday(database, repositoryId),
    recentRuns: (count) => recentRuns(database, repositoryId, count),
    queueCommand: (commandId) =>
      database.transaction(async (sql) => {
        if (await markQueued(sql, repositoryId, commandId)) await runAtOnce(sql);
      }),
    queuedCommands: () => queuedCommands(database, repositoryId),
    finishCommand: (commandId) => markFinished(database, repositoryId, commandId),
    requestRun: () => database.transaction(runAtOnce),
    async requestCancel() {
      // In this order, a job that starts between the two is not missed.
      const wasWaiting = await queue.cancelWaiting(database, repositoryId);
      return (await cancelRuns(database, [repositoryId])) || wasWaiting;
    },
  };
}
