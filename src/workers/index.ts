import { join } from "node:path";
import type { JobHandler } from "../queue/job.ts";
import { repeat } from "../queue/repeat.ts";
import { startWorker } from "../queue/worker.ts";
import { commandHandler } from "./command/handler.ts";
import type { JobContext } from "./context.ts";
import { saveEvent, type WebhookEvent } from "./events.ts";
import { pullRequestHandler } from "./pull-request/handler.ts";
import { reconcileHandler, scheduleReconcile } from "./reconcile/index.ts";
import { repositoryHandler } from "./repository/handler.ts";
import { resumeStoppedRuns } from "./resume.ts";
import { createRunner, type Runner } from "./runner/index.ts";
import { scheduleNextPush } from "./schedule.ts";
import { folderSweep } from "./upkeep/folders.ts";
import { sweepTables } from "./upkeep/tables.ts";

export interface Jobs {
  /** Resolves once the event is safe in the database. */
  accept(event: WebhookEvent, deliveryId: string): Promise<void>;
  stop(drainMs: number): Promise<void>;
}

/** `accept` wakes this loop for each push. The timer is for pushes that a process saved just before it died. */
const PUSH_SWEEP_MS = 1000;
const FOLDER_SWEEP_MS = 10_000;
const TABLE_SWEEP_MS = 5 * 60_000;
/** The `cache` table may grow to this share of WIKI_MAX_CACHE_MB. */
const DATABASE_CACHE_SHARE = 0.1;

/** Starts the queue worker and the periodic tasks. The caller opens and closes the store. */
export async function startJobs(context: JobContext, runner: Runner = createRunner(context)): Promise<Jobs> {
  const { environment, store, log } = context;
  await scheduleReconcile(store.database, store.queue, { attempt: 1 });
  await resumeStoppedRuns(context);

  // One handler for each queue in queue/job.ts.
  const handlers: JobHandler[] = [
    commandHandler(context, runner.receiveCommand),
    repositoryHandler(context, runner.runRepository),
    reconcileHandler(context),
    pullRequestHandler(context, runner.checkPullRequest),
  ];
  const worker = startWorker(store, handlers, log);
  const pushes = repeat(PUSH_SWEEP_MS, log, "Pushes could not be scheduled", async () => {
    if (await scheduleNextPush(context)) pushes.wake();
  });
  const maxBytes = environment.WIKI_MAX_CACHE_MB * 2 ** 20;
  const sweepFolders = folderSweep(store.database, join(environment.WIKI_DATA_DIR, "repositories"), maxBytes);
  const folders = repeat(FOLDER_SWEEP_MS, log, "The cached repositories could not be swept", sweepFolders);
  const tables = repeat(TABLE_SWEEP_MS, log, "The database could not be swept", () =>
    sweepTables(store.database, Math.round(maxBytes * DATABASE_CACHE_SHARE)),
  );

  return {
    async accept(event, deliveryId) {
      await saveEvent(context, event, deliveryId);
      if (event.kind === "uninstalled") folders.wake();
      if (event.kind === "push") pushes.wake();
      else worker.wake();
    },
    async stop(drainMs) {
      await Promise.all([worker.stop(drainMs), pushes.stop(), folders.stop(), tables.stop()]);
      runner.stop();
    },
  };
}
