import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test, vi } from "vitest";
import { recordRun } from "../../src/database/run-history.ts";
import { WikiError } from "../../src/errors.ts";
import { addClaim } from "../../src/queue/claims.ts";
import { MAX_ATTEMPTS } from "../../src/queue/job.ts";
import { openNotes } from "../../src/workers/notes.ts";
import { describeSettings, resumeStoppedRuns } from "../../src/workers/resume.ts";
import { scheduleRun } from "../../src/workers/schedule.ts";
import { BACKENDS } from "../database/backends.ts";
import { until } from "../sandbox/until.ts";
import { command, result, useStore } from "./harness.ts";

const untilAborted = async ({ signal }) => {
  if (!signal.aborted) await once(signal, "abort");
  return result({ outcome: "cancelled" });
};

describe.each(BACKENDS)("on %s", (backend) => {
  const harness = useStore(backend);

  function working(run = async () => result(), settings = {}) {
    const runRepository = vi.fn(run);
    const worker = harness.work({ runRepository }, settings);
    const requests = () => runRepository.mock.calls.map(([request]) => request);
    return { worker, requests, started: (count = 1) => until(() => requests().length >= count) };
  }

  describe("scheduling", () => {
    test("twenty pushes at once make one waiting run", async () => {
      await Promise.all(Array.from({ length: 20 }, () => harness.push(1, { WIKI_DEBOUNCE_SECONDS: "3600" })));
      expect(await harness.waitingRuns()).toMatchObject([{ inSeconds: expect.closeTo(3600, -3) }]);
    });

    test("a requested run is not pushed back by a later push", async () => {
      await harness.push(1, { WIKI_DEBOUNCE_SECONDS: "3600" });
      await harness.records(1).requestRun();
      await harness.push(1, { WIKI_DEBOUNCE_SECONDS: "3600" });
      const { requests } = working();
      await harness.idle();
      expect(requests()).toMatchObject([{ repositoryId: 1, installationId: 7, attempt: 1, isLastAttempt: false }]);
      expect(await harness.waitingRuns()).toEqual([]);
    });

    test.runIf(backend === "postgres")("two transactions that deadlock both succeed", async () => {
      for (const id of [1, 2]) await harness.push(id);
      const holding = new Set();
      const lockBoth = (first, second) =>
        harness.store.database.transaction(async (sql) => {
          await sql.executeSql("SELECT FROM repositories WHERE id = $1 FOR UPDATE", [first]);
          holding.add(first);
          await until(() => holding.has(second));
          return (await sql.executeSql("SELECT id FROM repositories WHERE id = $1 FOR UPDATE", [second])).rows;
        });
      expect(await Promise.all([lockBoth(1, 2), lockBoth(2, 1)])).toEqual([[{ id: 2 }], [{ id: 1 }]]);
    });

    test("ids beyond 32 bits survive", async () => {
      await harness.push(2 ** 40, { installationId: 2 ** 41 });
      const { requests } = working();
      await harness.idle();
      expect(requests()).toMatchObject([{ repositoryId: 2 ** 40, installationId: 2 ** 41 }]);
    });

    test("installations take turns, and a command goes before them all", async () => {
      for (const id of [1, 2, 3, 4]) await harness.push(id, { installationId: 7 });
      for (const id of [5, 6]) await harness.push(id, { installationId: 8 });
      await harness.records(4).requestRun();
      const { requests } = working(undefined, { WIKI_CONCURRENCY: "1" });
      await harness.idle();
      expect(requests().map((request) => request.repositoryId)).toEqual([4, 5, 1, 6, 2, 3]);
    });

    test("three workers never run one repository twice at once, and miss no push", async () => {
      const pushed = new Map();
      const seen = new Map();
      const running = new Set();
      let overlaps = 0;
      async function run({ repositoryId }) {
        if (running.has(repositoryId)) overlaps++;
        running.add(repositoryId);
        seen.set(repositoryId, pushed.get(repositoryId));
        await sleep(20);
        running.delete(repositoryId);
        return result();
      }
      const workers = [working(run), working(run), working(run)];
      for (let push = 0; push < 60; push++) {
        pushed.set(1 + (push % 3), push);
        await harness.push(1 + (push % 3));
        for (const { worker } of workers) worker.wake();
      }
      await harness.idle();
      expect(overlaps).toBe(0);
      expect(seen).toEqual(pushed);
    });
  });

  describe("after a run", () => {
    test("passing trouble is retried no sooner than asked, without holding the worker", async () => {
      await harness.push(1);
      working(async () => result({ outcome: "retrying", againInSeconds: 3600 }));
      await harness.idle();
      expect(await harness.waitingRuns()).toMatchObject([
        { data: { attempt: 2 }, inSeconds: expect.closeTo(3600, -3) },
      ]);
    });

    test("the last attempt is told so, and none follows", async () => {
      await harness.push(1);
      const request = { repositoryId: 1, reason: { kind: "retry", attempt: MAX_ATTEMPTS, inSeconds: 0 } };
      await harness.store.database.transaction((sql) => scheduleRun(sql, harness.store.queue, request));
      const { requests } = working(async () => result({ outcome: "retrying" }));
      await harness.idle();
      expect(requests()).toMatchObject([{ isLastAttempt: true }]);
      expect(await harness.waitingRuns()).toEqual([]);
    });

    test("a deferral does not delay the run that was requested meanwhile", async () => {
      await harness.push(1);
      const { requests } = working(async (_request, { records }) => {
        if (requests().length === 1) await records.requestRun();
        return result({ outcome: "deferred", againInSeconds: 86_400 });
      });
      await harness.idle();
      expect(requests()).toHaveLength(2);
      expect(await harness.waitingRuns()).toMatchObject([
        { data: { attempt: 1 }, inSeconds: expect.closeTo(86_400, -3) },
      ]);
    });

    test("a throw is tried again", async () => {
      await harness.push(1);
      const { requests, started } = working(async ({ attempt }) =>
        attempt === 1 ? Promise.reject(new Error()) : result(),
      );
      await started(2);
      expect(requests().map((request) => request.attempt)).toEqual([1, 2]);
    });

    test("an internal error is counted, and is in the history", async () => {
      await harness.push(1);
      const runEnded = vi.fn();
      harness.work({ runRepository: () => Promise.reject(new TypeError()), observer: { runEnded } });
      await harness.idle();
      expect(runEnded).toHaveBeenCalledWith(expect.objectContaining({ outcome: "failed" }));
      expect(await harness.records(1).recentRuns(1)).toMatchObject([{ detail: "Stopped by an internal error." }]);
    });

    test.each([
      ["a temporary error", async () => result({ outcome: "retrying" })],
      ["a spend limit", async () => result({ outcome: "deferred" })],
      ["a throw", () => Promise.reject(new Error())],
    ])("the attempt after %s shares the run's budget, and the next push does not", async (_name, first) => {
      await harness.push(1);
      const { requests, started } = working(async () => (requests().length === 1 ? first() : result()));
      await harness.idle();
      await harness.rows("UPDATE wikiwright_queue.job SET start_after = now()");
      await started(2).then(harness.idle);
      await harness.push(1);
      await started(3);
      const [one, two, three] = requests().map((request) => request.runId);
      expect([two === one, three === one]).toEqual([true, false]);
    });

    test("progress resets the attempts", async () => {
      await harness.push(1);
      const request = { repositoryId: 1, reason: { kind: "retry", attempt: MAX_ATTEMPTS, inSeconds: 0 } };
      await harness.store.database.transaction((sql) => scheduleRun(sql, harness.store.queue, request));
      working(async () => result({ outcome: "retrying", againInSeconds: 60, hasProgressed: true }));
      await harness.idle();
      expect(await harness.waitingRuns()).toMatchObject([{ data: { attempt: 2 }, inSeconds: expect.closeTo(60, -2) }]);
    });

    test("a start tries a failure again, but pays again only under other settings", async () => {
      const { environment } = harness.context();
      const paid = { commit: "abc", isFinal: true, settings: describeSettings(environment) };
      const endings = [
        ["failed", { commit: "abc", isFinal: false }],
        ["failed", paid],
        ["cancelled", { commit: "abc", isFinal: true }],
        ["published", null],
        // As the first release saved a wrong key.
        ["failed", { commit: "abc", isFinal: true }],
      ];
      for (const [index, [outcome, stopped]] of endings.entries()) {
        await harness.push(index + 1);
        await openNotes(harness.records(index + 1).notes).set("stopped", stopped);
        for (const ended of [outcome, "skipped"]) {
          await recordRun(harness.store.database, index + 1, result({ outcome: ended }));
        }
      }
      await harness.rows("DELETE FROM wikiwright_queue.job");
      await resumeStoppedRuns(harness.context());
      expect(await harness.waitingIds()).toEqual([1, 5]);
      await resumeStoppedRuns(harness.context({ WIKI_MODEL: "claude-opus-5" }));
      expect(await harness.waitingIds()).toEqual([1, 2, 5]);
      expect(await openNotes(harness.records(2).notes).get("stopped")).toMatchObject({ isFinal: false });
    });

    test("it is in the history, newest first", async () => {
      const outcomes = ["published", "unchanged"];
      working(async () =>
        result({ outcome: outcomes.shift(), detail: "a\0b", commit: outcomes.length ? "abc" : undefined }),
      );
      for (const _ of [1, 2]) await harness.push(1).then(harness.idle);
      expect(await harness.records(1).recentRuns(5)).toEqual([
        { outcome: "unchanged", detail: "ab", commit: undefined, usd: 0, finishedAt: expect.any(Date) },
        { outcome: "published", detail: "ab", commit: "abc", usd: 0, finishedAt: expect.any(Date) },
      ]);
    });
  });

  describe("stopping", () => {
    test("cancel reaches the run through the database, and it is not retried", async () => {
      await harness.push(1);
      expect(await harness.records(1).requestCancel()).toBe(false);
      const { requests, started } = working(untilAborted);
      await started();
      expect(await harness.records(1).requestCancel()).toBe(true);
      await harness.idle();
      expect(requests()[0].signal.reason).toMatchObject({ code: "cancelled" });
      expect(await harness.waitingRuns()).toEqual([]);
    });

    test.each(["running", "waiting"])("cancel reaches a question that is %s", async (state) => {
      const reasons = [];
      const receiveCommand = vi.fn(async ({ signal }) => {
        await untilAborted({ signal });
        reasons.push(signal.reason);
      });
      await harness.save({ kind: "command", command: command("ask", { text: "/wiki ask Why?" }), isFromMember: true });
      if (state === "running") {
        harness.work({ receiveCommand });
        await until(() => receiveCommand.mock.calls.length > 0);
      }
      expect(await harness.records(2).requestCancel()).toBe(false);
      expect(await harness.records(1).requestCancel()).toBe(true);
      if (state === "waiting") harness.work({ receiveCommand });
      await harness.idle();
      expect(reasons).toMatchObject([{ code: "cancelled" }]);
    });

    test("a drain lets the running job finish and takes no other", async () => {
      for (const id of [1, 2]) await harness.push(id);
      const { worker, requests, started } = working(() => stopCalled.then(() => sleep(50, result())), {
        WIKI_CONCURRENCY: "1",
      });
      const stopCalled = started().then(() => ({ stopped: worker.stop(120_000) }));
      await (await stopCalled).stopped;
      expect(requests()[0].signal.aborted).toBe(false);
      expect(await harness.waitingIds()).toEqual([2]);
    });

    test("a job that outlasts the drain is handed back, with no attempt counted", async () => {
      await harness.push(1);
      const { worker, requests, started } = working(untilAborted);
      await started();
      await worker.stop(0);
      expect(requests()[0].signal.reason).not.toBeInstanceOf(WikiError);
      expect(await harness.waitingRuns()).toMatchObject([{ data: { attempt: 1 } }]);
    });

    test("a dead worker's job is taken over, and a living worker's is not", async () => {
      await harness.push(1);
      const living = working(untilAborted, { WIKI_CONCURRENCY: "1" });
      await living.started();
      await harness.push(2);
      const { database, queue } = harness.store;
      await database.transaction(async (sql) => addClaim(sql, await queue.take(sql, "runs"), 999_999));
      const rescuer = working();
      await rescuer.started();
      expect(rescuer.requests()).toMatchObject([{ repositoryId: 2, attempt: 2 }]);
      expect(await harness.rows("SELECT orphaned_at FROM claims WHERE repository_id = 1")).toEqual([
        { orphaned_at: null },
      ]);
    });

    test.runIf(backend === "postgres")(
      "a worker that loses its connections stops its run, then carries on",
      async () => {
        await harness.push(1);
        const { requests, started } = working((request) =>
          requests().length === 1 ? untilAborted(request) : result(),
        );
        await started();
        await harness.rows(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
                          WHERE datname = current_database() AND pid <> pg_backend_pid()`);
        await started(2);
        expect(requests()[0].signal.aborted).toBe(true);
      },
    );

    test("uninstalling stops the run and leaves nothing, whatever it writes on its way out", async () => {
      await harness.push(1);
      const { started } = working(async (request, { records }) => {
        await records.notes.set("before", "x");
        const ended = await untilAborted(request);
        await records.cache.set("after", "x");
        await records.requestRun();
        return ended;
      });
      await started();
      await harness.push(1);
      await harness.save({ kind: "uninstalled", installationId: 7 });
      await harness.idle();
      for (const table of ["repositories", "notes", "cache", "runs", "claims", "wikiwright_queue.job"]) {
        expect(await harness.rows(`SELECT * FROM ${table}`), table).toEqual([]);
      }
    });

    test("a late removal from the old installation spares a transferred repository", async () => {
      await harness.push(1, { installationId: 7 });
      await harness.save({ kind: "changed", repositoryId: 1, installationId: 8 });
      await harness.save({ kind: "uninstalled", installationId: 7, repositoryIds: [1] });
      expect(await harness.waitingRuns()).toMatchObject([{ data: { installationId: 8 } }]);
    });
  });

  describe("commands", () => {
    const send = (sent, isFromMember = true) => harness.save({ kind: "command", command: sent, isFromMember });

    function receiving(receive = async () => {}, runRepository = async () => result()) {
      const receiveCommand = vi.fn(receive);
      harness.work({ receiveCommand, runRepository });
      return () => receiveCommand.mock.calls.map(([received]) => received.id);
    }

    test("each is received once and in order, however often it is delivered", async () => {
      for (const id of ["a", "b", "a", "c"]) await send(command(id));
      const received = receiving();
      await harness.idle();
      await send(command("b"));
      await harness.idle();
      expect(received()).toEqual(["a", "b", "c"]);
    });

    test("a cancel waits neither for the run nor for a question", async () => {
      await harness.push(1);
      await send(command("ask", { text: "/wiki ask why?" }));
      const run = vi.fn(untilAborted);
      const received = receiving(async ({ id }, { records }) => {
        if (id === "ask") await until(() => received().includes("cancel"));
        else await records.requestCancel();
      }, run);
      await until(() => run.mock.calls.length > 0);
      await send(command("cancel", { text: "/wiki cancel" }));
      await harness.idle();
      expect(await harness.records(1).recentRuns(1)).toMatchObject([{ outcome: "cancelled" }]);
    });

    test("queued ones reach the run intact, and a finished one is never queued again", async () => {
      const sent = [command("b", { text: "/wiki revise \0 \ud800" }), command("a")];
      const records = harness.records(1);
      for (const one of sent) await send(one).then(() => records.queueCommand(one.id));
      expect(await records.queuedCommands()).toEqual(sent);
      expect(await harness.waitingIds()).toEqual([1]);
      await records.finishCommand("b");
      await records.queueCommand("b");
      expect(await records.queuedCommands()).toEqual([sent[1]]);
    });

    test("only trouble that can pass is retried", async () => {
      await send(command("passing"));
      await send(command("lasting"));
      receiving(async ({ id }) => {
        throw new WikiError("github", {
          problem: "",
          advice: "",
          retryAfterSeconds: id === "passing" ? 3600 : undefined,
        });
      });
      await harness.idle();
      const jobs = await harness.rows("SELECT data FROM wikiwright_queue.job WHERE start_after > now() + '50 minutes'");
      expect(jobs).toMatchObject([{ data: { commandId: "passing", attempt: 2 } }]);
      expect(await harness.store.queue.counts()).toMatchObject([{ jobs: 1 }]);
    });

    test("a stranger's flood is cut off and starts no run; a maintainer's is heard in full", async () => {
      await send(command("first", { author: "private-member" }), false);
      await harness.records(1).queueCommand("first");
      for (let index = 0; index < 30; index++) {
        await send(command(`s${index}`, { author: "stranger", repositoryId: 2 }), false);
        await send(command(`p${index}`, { author: "private-member" }), false);
        await send(command(`m${index}`));
      }
      expect(await harness.rows("SELECT author, count(*) FROM commands GROUP BY 1 ORDER BY 1")).toEqual([
        { author: "maintainer", count: 30 },
        { author: "private-member", count: 31 },
        { author: "stranger", count: 20 },
      ]);
      expect(await harness.waitingIds()).toEqual([1]);
    });
  });
});
