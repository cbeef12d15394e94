import type { Logger } from "pino";
import { markFinished, markQueued, queuedCommands } from "../database/commands.ts";
import type { Sql } from "../database/database.ts";
import { createBudget, spentToday } from "../database/ledger.ts";
import { recentRuns } from "../database/run-history.ts";
import { storedValues } from "../database/values.ts";
import { cancelRuns } from "../queue/claims.ts";
import type { JobContext } from "./context.ts";
import type { RepositoryRecords, RunServices } from "./repository/services.ts";
import { scheduleRun } from "./schedule.ts";

export function servicesFor(context: JobContext, repositoryId: number, log: Logger): RunServices {
  const { environment, github } = context;
  return { environment, github, log, records: recordsOf(context, repositoryId) };
}

function recordsOf(context: JobContext, repositoryId: number): RepositoryRecords {
  const { database, queue } = context.store;
  const runAtOnce = (sql: Sql): Promise<void> => scheduleRun(sql, queue, { repositoryId, reason: { kind: "command" } });
  return {
    notes: storedValues(database, "notes", repositoryId),
    cache: storedValues(database, "cache", repositoryId),
    budget: (runId) => createBudget(context, repositoryId, runId),
    spentToday: () => spentToday(database, repositoryId),
    recentRuns: (count) => recentRuns(database, repositoryId, count),
    queueCommand: (commandId) =>
      database.transaction(async (sql) => {
        if (await markQueued(sql, repositoryId, commandId)) await runAtOnce(sql);
      }),
    queuedCommands: () => queuedCommands(database, repositoryId),
    finishCommand: (commandId) => markFinished(database, repositoryId, commandId),
    requestRun: () => database.transaction(runAtOnce),
    requestCancel: () => cancelRuns(database, [repositoryId]),
  };
}
