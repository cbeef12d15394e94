import { describe, expect, it } from "vitest";
import { saveEvent } from "../../../src/workers/events.ts";
import { scheduleNextPush } from "../../../src/workers/schedule.ts";
import { BACKENDS } from "../../database/backends.ts";
import { useStore } from "../../queue/harness.ts";

describe.each(BACKENDS)("saved pushes on %s", (backend) => {
  const harness = useStore(backend);
  const savePush = (repositoryId, deliveryId) =>
    saveEvent(harness.context(), { kind: "push", repositoryId, installationId: 7 }, deliveryId);

  it("count as due, then become one job for each repository", async () => {
    await savePush(2, "first");
    await savePush(1, "second");
    await savePush(2, "third");
    expect(await harness.store.queue.counts()).toMatchObject([{ queue: "runs", state: "due", jobs: 3 }]);
    const rounds = [];
    for (let round = 0; round < 3; round++) rounds.push(await scheduleNextPush(harness.context()));
    expect(rounds).toEqual([true, true, false]);
    expect((await harness.waitingRuns()).map(({ data }) => data.deliveryId)).toEqual(["second", "third"]);
  });

  it("do not bring back a repository that was uninstalled meanwhile", async () => {
    await savePush(1, "push");
    await harness.save({ kind: "uninstalled", installationId: 7 });
    expect(await harness.rows("SELECT id FROM repositories")).toEqual([]);
  });
});
