import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { WikiError } from "../../../src/errors.ts";
import { openChannel } from "../../../src/workers/runner/channel.ts";
import { RunnerCrash } from "../../../src/workers/runner/crash.ts";
import { createRunner } from "../../../src/workers/runner/index.ts";
import { RunnerProcess } from "../../../src/workers/runner/process.ts";
import { runnersOf } from "../../sandbox/processes.ts";
import { until } from "../../sandbox/until.ts";
import { setUp } from "../repository/harness.ts";

afterEach(() => vi.useRealTimers());

describe("the channel", () => {
  function connect(functions) {
    const listeners = [];
    const port = (side) => ({
      send: (message) => setImmediate(listeners[1 - side], structuredClone(message)),
      onMessage: (listener) => listeners.push(listener),
    });
    const ours = openChannel(port(0), {});
    openChannel(port(1), functions);
    return ours;
  }

  it("carries dates and errors inside values, and keeps a WikiError one", async () => {
    const { call } = connect({ echo: (value) => value, fail: (error) => Promise.reject(error) });
    const error = new WikiError("spend-limit", { problem: "Spent.", advice: "Wait.", retryAfterSeconds: 30 });
    const echoed = await call("echo", { at: new Date(5), errors: [error] });
    expect(echoed.at).toEqual(new Date(5));
    for (const copy of [echoed.errors[0], await call("fail", error).catch((thrown) => thrown)]) {
      expect(copy).toBeInstanceOf(WikiError);
      expect(copy).toMatchObject({ code: "spend-limit", message: "Spent. Wait.", retryAfterSeconds: 30 });
    }
  });

  it("leaves behind the request that an error holds", async () => {
    const cause = Object.assign(new Error("Refused"), { status: 403, request: { authorization: "token" } });
    const error = await connect({ fail: () => Promise.reject(new TypeError("Failed", { cause })) })
      .call("fail")
      .catch((thrown) => thrown);
    expect(error).toMatchObject({ name: "TypeError", cause: { message: "Refused", status: 403 } });
    expect(error.cause).not.toHaveProperty("request");
  });
});

describe("jobs", () => {
  /** Stand-in processes, which crash on any order for which `isDeadly` holds. */
  function runnerWith(isDeadly) {
    const started = [];
    const runner = createRunner({}, () => {
      const child = {
        isAlive: true,
        isIdle: true,
        stop: () => Object.assign(child, { isAlive: false }),
        async perform(order) {
          if (!isDeadly(order)) return { process: started.indexOf(child), keepsCrashing: order.keepsCrashing };
          child.stop();
          throw new RunnerCrash();
        },
      };
      started.push(child);
      return child;
    });
    return {
      started,
      runner,
      run: (repositoryId) => runner.runRepository({ repositoryId }, {}).catch(() => "crashed"),
    };
  }

  it("share a runner, which ends when it has been idle for 30 s", async () => {
    vi.useFakeTimers();
    const { run, started } = runnerWith(() => false);
    await run(1);
    vi.advanceTimersByTime(29_000);
    expect(await run(2)).toMatchObject({ process: 0 });
    vi.advanceTimersByTime(29_000);
    expect(started).toMatchObject([{ isAlive: true }]);
    vi.advanceTimersByTime(1000);
    expect(started).toMatchObject([{ isAlive: false }]);
    expect(await run(1)).toMatchObject({ process: 1 });
  });

  it("of a repository that crashes run alone from then on, and give up after the third crash", async () => {
    const { run } = runnerWith(({ request, keepsCrashing }) => request.repositoryId === 1 && !keepsCrashing);
    expect(await run(1)).toBe("crashed");
    const other = await run(2);
    expect([await run(1), await run(1)]).toEqual(["crashed", "crashed"]);
    expect(await run(1)).toMatchObject({ keepsCrashing: true });
    expect(await run(1)).toBe("crashed");
    expect(await run(2)).toEqual(other);
  });

  it("that check pull requests, which strangers can open, crash no run", async () => {
    const { run, runner } = runnerWith(({ name }) => name === "checkPullRequest");
    const before = await run(1);
    await expect(runner.checkPullRequest({ repositoryId: 1, pullNumber: 1 }, {})).rejects.toBeInstanceOf(RunnerCrash);
    expect(await run(1)).toEqual(before);
  });

  it("that give up say why in the check run, and pay nothing", async () => {
    const app = setUp();
    app.services.keepsCrashing = true;
    expect(await app.run()).toMatchObject({ outcome: "failed", modelCalls: 0 });
    expect(app.checksOn()).toMatchObject([
      { conclusion: "neutral", output: { summary: expect.stringMatching(/memory/) } },
    ]);
  });
});

it("a runner that stops answering is ended, and its jobs fail", async () => {
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const [log, observer] = [{ warn: vi.fn() }, { runnerCrashed: vi.fn() }];
  const before = runnersOf(process.pid);
  const runner = new RunnerProcess({ github: {}, log, observer });
  onTestFinished(() => runner.stop());
  const pid = await until(() => runnersOf(process.pid).find((one) => !before.includes(one)));
  process.kill(pid, "SIGSTOP");
  const job = runner.perform({}, new AbortController().signal, log);
  vi.advanceTimersToNextTimer();
  expect(runner.isAlive).toBe(true);
  vi.advanceTimersToNextTimer();
  await expect(job).rejects.toBeInstanceOf(RunnerCrash);
  expect(observer.runnerCrashed).toHaveBeenCalledOnce();
  await until(() => !runnersOf(process.pid).includes(pid));
});
