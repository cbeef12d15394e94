import { describe, expect, it, onTestFinished } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { WikiError } from "../../../src/errors.ts";
import { NO_USAGE } from "../../../src/model/model.ts";
import { startWorker } from "../../../src/queue/worker.ts";
import { readEvent } from "../../../src/server/events/index.ts";
import { createMetrics } from "../../../src/server/metrics.ts";
import { pullRequestHandler } from "../../../src/workers/pull-request/handler.ts";
import { repositoryHandler } from "../../../src/workers/repository/handler.ts";
import { log, result, useStore } from "../../queue/harness.ts";
import { until } from "../../sandbox/until.ts";

const EVENT = { kind: "pull-request", repositoryId: 1, installationId: 7, pullNumber: 3, author: "ada" };

describe("a delivery", () => {
  const pull = { number: 3, user: { login: "ada" }, base: { ref: "main" }, head: { ref: "topic", repo: { id: 1 } } };
  function read(name, payload) {
    const about = { installation: { id: 7 }, repository: { id: 1, default_branch: "main" }, sender: { login: "ada" } };
    return readEvent(name, { id: "1", appId: 42, payload: { ...about, ...payload } }, readEnvironment({}));
  }

  it.each(["opened", "synchronize", "reopened", "ready_for_review"])(
    "of a pull request %s asks for a check",
    (action) => {
      expect(read(`pull_request.${action}`, { pull_request: pull })).toEqual(EVENT);
    },
  );

  it("of an edit does so only for a new base", () => {
    expect(read("pull_request.edited", { pull_request: pull, changes: { base: { ref: {} } } })).toEqual(EVENT);
    expect(read("pull_request.edited", { pull_request: pull, changes: { title: {} } })).toBeUndefined();
  });

  it.each([
    { draft: true },
    { state: "closed" },
    { base: { ref: "release" } },
    { head: { ref: "wikiwright-update", repo: { id: 1 } } },
  ])("with %j is ignored", (fields) => {
    expect(read("pull_request.synchronize", { pull_request: { ...pull, ...fields } })).toBeUndefined();
  });

  it("of a re-run on a pull request checks it again, and never regenerates the wiki", () => {
    const again = { ...EVENT, author: "re-run by ada" };
    expect(read("check_run.rerequested", { check_run: { name: "Wiki", external_id: "pull:3:abc" } })).toEqual(again);
    const suite = (head_branch, pull_requests) =>
      read("check_suite.rerequested", { check_suite: { head_branch, pull_requests } });
    expect(suite("topic", [{ number: 3 }])).toEqual(again);
    expect(suite(null, [])).toBeUndefined();
    expect(suite("main", [{ number: 3 }])).toMatchObject({ kind: "command" });
  });
});

describe("the job", () => {
  const harness = useStore("embedded");
  const waiting = () =>
    harness.rows(`SELECT (data->>'attempt')::int AS attempt FROM wikiwright_queue.job
                  WHERE name = 'pulls' AND state = 'created' ORDER BY singleton_key`);

  function work(check, run = async () => result()) {
    const observer = createMetrics(harness.store.queue);
    const context = harness.context({ WIKI_CONCURRENCY: "1" }, { observer });
    const worker = startWorker(
      harness.store,
      [pullRequestHandler(context, check), repositoryHandler(context, run)],
      log,
    );
    onTestFinished(() => worker.stop(0));
    return observer;
  }

  it("is one for a burst, does not hold up the wiki's run, and stops at an uninstall", async () => {
    for (const _ of [1, 2, 3]) await harness.save(EVENT);
    expect(await waiting()).toHaveLength(1);
    const seen = [];
    const check = ({ signal }) => {
      seen.push("check");
      return new Promise((_, reject) => signal.addEventListener("abort", () => reject(signal.reason)));
    };
    work(check, async () => {
      seen.push("run");
      return result();
    });
    await until(() => seen.includes("check"));
    await harness.push(1);
    await until(() => seen.includes("run"));
    await harness.save({ kind: "uninstalled", installationId: 7 });
    await harness.idle();
    expect([seen, await waiting()]).toEqual([["check", "run"], []]);
  });

  it("comes back for a stranger's turn and after an outage, but not for tomorrow's money", async () => {
    const error = (retryAfterSeconds) => new WikiError("model", { problem: "No.", advice: "Wait.", retryAfterSeconds });
    const endings = [
      { outcome: "deferred", againInSeconds: 600 },
      { outcome: "silent", error: error(600) },
      { outcome: "reported", error: error(40_000) },
    ];
    for (const pullNumber of [1, 2, 3]) await harness.save({ ...EVENT, pullNumber });
    const metrics = work(async ({ pullNumber }) => ({ ...endings[pullNumber - 1], usage: NO_USAGE }));
    await harness.idle();
    expect(await waiting()).toEqual([{ attempt: 1 }, { attempt: 2 }]);
    expect((await metrics.render()).text).toContain('wikiwright_pull_request_checks_total{outcome="reported"} 1');
  });

  it("leaves half of the day's money to the wiki's runs", async () => {
    await harness.save(EVENT);
    const records = harness.records(1, { WIKI_MAX_REPO_DAILY_USD: "4", WIKI_MAX_RUN_USD: "4" });
    await (await records.budget("a", { isOptional: true }).reserve(2)).settle(2);
    await expect(records.budget("b", { isOptional: true }).reserve(0.1)).rejects.toMatchObject({ code: "spend-limit" });
    expect(await harness.rows("SELECT held_by_limits FROM repositories")).toEqual([{ held_by_limits: null }]);
    expect(await records.budget("run").available()).toBe(2);
  });
});
