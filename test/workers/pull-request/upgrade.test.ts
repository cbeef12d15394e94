import { expect, it, onTestFinished } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { openJobStore } from "../../../src/queue/store.ts";
import { saveEvent } from "../../../src/workers/events.ts";
import { log } from "../../queue/harness.ts";
import { restoreDatabase } from "../../released/restore.ts";
import { temporaryFolder } from "../../support/repository.ts";

it("the released database gains the queue for pull requests, and keeps its jobs", async () => {
  const environment = readEnvironment({ WIKI_DATA_DIR: temporaryFolder(), WIKI_DEBOUNCE_SECONDS: "0" });
  await restoreDatabase(environment.WIKI_DATA_DIR);
  const store = await openJobStore(environment, log);
  onTestFinished(store.close);
  const pull = { repositoryId: 1, installationId: 7, pullNumber: 3, author: "ada" };
  for (const id of ["a", "b"]) await saveEvent({ environment, store }, { kind: "pull-request", ...pull }, id);
  const take = () => store.database.transaction((sql) => store.queue.take(sql, "pulls"));
  expect([await take(), await take()]).toMatchObject([{ data: { ...pull, deliveryId: "b" } }, undefined]);
  expect(await store.queue.counts()).toContainEqual(expect.objectContaining({ queue: "runs" }));
});
