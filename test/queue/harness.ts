import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pino } from "pino";
import { afterAll, afterEach, beforeAll } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { NO_USAGE } from "../../src/model/model.ts";
import { openJobStore } from "../../src/queue/store.ts";
import { startWorker } from "../../src/queue/worker.ts";
import { commandHandler } from "../../src/workers/command/handler.ts";
import { saveEvent } from "../../src/workers/events.ts";
import { repositoryHandler } from "../../src/workers/repository/handler.ts";
import { scheduleNextPush } from "../../src/workers/schedule.ts";
import { servicesFor } from "../../src/workers/services.ts";
import { createDatabase } from "../database/backends.ts";
import { addEmptyDatabase } from "../database/empty.ts";
import { until } from "../sandbox/until.ts";

export const log = pino({ level: "silent" });

export function result(fields = {}) {
  return { outcome: "unchanged", detail: "Nothing is stale.", usage: NO_USAGE, stepSeconds: {}, ...fields };
}

export function command(id, fields = {}) {
  const origin = { kind: "comment", issueNumber: 1, commentId: 1 };
  return { id, repositoryId: 1, installationId: 7, author: "maintainer", text: "/wiki update", origin, ...fields };
}

/** One real store for a group of tests, emptied after each. The runs themselves are the test's to script. */
export function useStore(backend) {
  let workers = [];
  let postgres: Awaited<ReturnType<typeof createDatabase>> | undefined;

  const harness = {
    dataDir: "",
    store: undefined,
    context(settings = {}, parts = {}) {
      const environment = readEnvironment({ WIKI_DATA_DIR: harness.dataDir, WIKI_DEBOUNCE_SECONDS: "0", ...settings });
      return { environment, store: harness.store, observer: { runEnded() {}, spent() {} }, log, ...parts };
    },
    async save(event, settings) {
      await saveEvent(harness.context(settings), event, "delivery");
      while (await scheduleNextPush(harness.context(settings)));
    },
    push: (repositoryId, { installationId = 7, ...settings } = {}) =>
      harness.save({ kind: "push", repositoryId, installationId }, settings),
    records: (repositoryId, settings) => servicesFor(harness.context(settings), repositoryId, log).records,
    rows: async (statement, values) => (await harness.store.database.executeSql(statement, values)).rows,
    waitingRuns: () =>
      harness.rows(`SELECT data, extract(epoch FROM start_after - now())::float8 AS "inSeconds"
                    FROM wikiwright_queue.job WHERE name = 'runs' AND state = 'created' ORDER BY singleton_key::bigint`),
    waitingIds: async () => (await harness.waitingRuns()).map((job) => job.data.repositoryId),
    /** Waits until nothing is running or due. */
    idle: () => until(async () => (await harness.store.queue.counts()).every(({ state }) => state === "scheduled")),
    work({ runRepository, receiveCommand, ...parts }, settings) {
      const context = harness.context(settings, parts);
      const handlers = [commandHandler(context, receiveCommand), repositoryHandler(context, runRepository)];
      const worker = startWorker(harness.store, handlers, log);
      workers.push(worker);
      return worker;
    },
  };

  beforeAll(async () => {
    harness.dataDir = await mkdtemp(join(tmpdir(), "wikiwright-jobs-"));
    postgres = backend === "postgres" ? await createDatabase() : undefined;
    if (!postgres) await addEmptyDatabase(harness.dataDir);
    harness.store = await openJobStore(harness.context({ DATABASE_URL: postgres?.url }).environment, log);
  });
  afterEach(async () => {
    await Promise.all(workers.map((worker) => worker.stop(0)));
    workers = [];
    await harness.rows(
      "DELETE FROM repositories; DELETE FROM spend; DELETE FROM claims; DELETE FROM wikiwright_queue.job",
    );
  });
  afterAll(async () => {
    await harness.store.close();
    await postgres?.drop();
    await rm(harness.dataDir, { recursive: true });
  });
  return harness;
}
