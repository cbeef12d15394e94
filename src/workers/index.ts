import { join } from "node:path";
import { select } from "../database/database.ts";
import { describeLimits } from "../database/ledger.ts";
import { repeat } from "../queue/repeat.ts";
import { startWorker } from "../queue/worker.ts";
import { commandHandler } from "./command/handler.ts";
import type { JobContext } from "./context.ts";
import { saveEvent, type WebhookEvent } from "./intents.ts";
import { reconcileHandler, sendListing } from "./reconcile/index.ts";
import { repositoryHandler } from "./repository/handler.ts";
import { scheduleNextPush } from "./schedule/pushes.ts";
import { scheduleRun } from "./schedule/schedule.ts";
import { folderSweep } from "./upkeep/folders.ts";
import { sweepTables } from "./upkeep/tables.ts";

export interface Jobs {
  /** Resolves once the intent is safe in the database. */
  accept(intent: WebhookEvent, deliveryId: string): Promise<void>;
  stop(drainMs: number): Promise<void>;
}

/** Finds the pushes that a worker noted just before it died. */
const PUSH_SWEEP_MS = 1000;
const FOLDER_SWEEP_MS = 10_000;
const TABLE_SWEEP_MS = 5 * 60_000;
/** The database's cache may grow to this part of the cap on the folders. */
const DATABASE_CACHE_SHARE = 0.1;

/** Starts all that happens in the background. The caller opens and closes the store. */
export async function startJobs(context: JobContext): Promise<Jobs> {
  const { environment, store, log } = context;
  await sendListing(store.database, store.queue, { attempt: 1 });
  await resumeIfLimitsChanged(context);

  const worker = startWorker(
    store,
    [commandHandler(context), repositoryHandler(context), reconcileHandler(context)],
    log,
  );
  const pushes = repeat({
    everyMs: PUSH_SWEEP_MS,
    async work() {
      if (await scheduleNextPush(context)) pushes.wake();
    },
    log,
    trouble: "Pushes could not be scheduled",
  });
  const maxBytes = environment.WIKI_MAX_CACHE_MB * 2 ** 20;
  const folders = repeat({
    everyMs: FOLDER_SWEEP_MS,
    work: folderSweep(store.database, join(environment.WIKI_DATA_DIR, "repositories"), maxBytes),
    log,
    trouble: "The cached repositories could not be swept",
  });
  const tables = repeat({
    everyMs: TABLE_SWEEP_MS,
    work: () => sweepTables(store.database, Math.round(maxBytes * DATABASE_CACHE_SHARE)),
    log,
    trouble: "The database could not be swept",
  });

  return {
    async accept(intent, deliveryId) {
      await saveEvent(context, intent, deliveryId);
      if (intent.kind === "uninstalled") folders.wake();
      if (intent.kind === "push") pushes.wake();
      else worker.wake();
    },
    async stop(drainMs) {
      await Promise.all([worker.stop(drainMs), pushes.stop(), folders.stop(), tables.stop()]);
    },
  };
}

async function resumeIfLimitsChanged({ environment, store }: JobContext): Promise<void> {
  const held = await select<{ id: number }>(store.database, "SELECT id FROM repositories WHERE held_by_limits <> $1", [
    describeLimits(environment),
  ]);
  for (const { id } of held) {
    const wish = { repositoryId: id, reason: { kind: "deferred", inSeconds: 0 } } as const;
    await store.database.transaction((sql) => scheduleRun(sql, store.queue, wish));
  }
}
