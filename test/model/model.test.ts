import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { describeModel } from "../../src/model/lifecycle.ts";
import { deadlineSignal } from "../../src/wiki/deadline.ts";
import { type Claude, startClaude } from "../sandbox/claude/server.ts";
import { ledger, memoryCache, modelAt, REQUEST } from "./harness.ts";

const ANSWER = "The router hands each request to the service. ".repeat(20);
let claude: Claude;
beforeEach(async () => {
  const retiring = { lifecycle: "deprecated", retiresAt: "2027-03-01T00:00:00Z" };
  claude = await startClaude({ apiKey: "test-key", models: { "claude-old": retiring } });
  claude.answer(ANSWER);
});
afterEach(() => claude.close());

function listener() {
  const attempts = [];
  const listen = () => {
    const attempt = attempts.push("") - 1;
    return (chunk) => (attempts[attempt] += chunk);
  };
  return { attempts, listen };
}

describe("an answer", () => {
  it("streams without its thinking, and is priced by the server's counts", async () => {
    claude.answer({ thinking: "Let me see.", text: ANSWER });
    const budget = ledger();
    const model = await modelAt(claude.url, { budget });
    const { attempts, listen } = listener();
    expect(await model.complete({ ...REQUEST, listen })).toBe(ANSWER);
    expect(attempts).toEqual([ANSWER]);
    const { input_tokens, output_tokens } = claude.requests[0].usage;
    expect(model.usage().usd).toBeCloseTo((input_tokens * 3 + output_tokens * 15) / 1e6, 9);
    expect(budget.holds[0].spent).toBe(model.usage().usd);
    expect(budget.holds[0].held).toBeGreaterThan(model.usage().usd);
  });

  it.each(["overloaded-mid-stream", "cut", "unfinished"])("starts afresh after %s, and counts both", async (fault) => {
    claude.fault(fault);
    const budget = ledger();
    const { attempts, listen } = listener();
    expect(await (await modelAt(claude.url, { budget })).complete({ ...REQUEST, listen })).toBe(ANSWER);
    expect(attempts).toEqual([expect.any(String), ANSWER]);
    expect(budget.holds.map(({ spent }) => spent > 0)).toEqual([true, true]);
  });

  it.each([
    ["refusal", "refused"],
    ["max_tokens", "cut off at max_tokens"],
    [{ status: 401 }, "ANTHROPIC_API_KEY"],
    [{ status: 404 }, "WIKI_MODEL"],
    [{ status: 400, message: "credit balance is too low" }, "credit balance is too low"],
  ])("is refused once, and not kept, after %j", async (fault, message) => {
    claude.fault(fault);
    const model = await modelAt(claude.url, { variables: { WIKI_MODEL: "claude-sonnet-4-6" } });
    const error = await model.complete(REQUEST).catch((error) => error);
    expect(error).toMatchObject({ message: expect.stringContaining(message), retryAfterSeconds: undefined });
    expect(claude.requests).toHaveLength(1);
    expect(await model.complete(REQUEST)).toBe(ANSWER);
  });

  it("leaves lasting overload and long waits to the queue", async () => {
    const model = await modelAt(claude.url);
    claude.fault("overloaded", { times: 3 });
    await expect(model.complete(REQUEST)).rejects.toMatchObject({ code: "model", retryAfterSeconds: 0 });
    claude.fault({ status: 429, retryAfter: 3600 });
    await expect(model.complete(REQUEST)).rejects.toMatchObject({ retryAfterSeconds: 3600 });
    expect(claude.requests).toHaveLength(4);
    expect(model.usage().usd).toBe(0);
  });

  it("ends at the deadline though pings go on", async () => {
    claude.fault("pings");
    const signal = deadlineSignal({ WIKI_DEADLINE_SECONDS: 1 }, { depth: "overview" });
    await expect((await modelAt(claude.url, { signal })).complete(REQUEST)).rejects.toMatchObject({ code: "deadline" });
    await vi.waitFor(() => expect(claude.requests.filter((request) => request.isOpen)).toEqual([]), 30_000);
  });
});

describe("paying once", () => {
  it("reuses an answer until the prompt or model changes", async () => {
    const cache = memoryCache();
    await (await modelAt(claude.url, { cache })).complete({ ...REQUEST, aside: "1 star" });
    const again = await modelAt(claude.url, { cache });
    expect(await again.complete({ ...REQUEST, aside: "2 stars" })).toBe(ANSWER);
    expect(again.usage().calls).toBe(0);
    await again.complete({ ...REQUEST, prompt: "Something else." });
    await (await modelAt(claude.url, { cache, variables: { WIKI_MODEL: "claude-haiku-4-5" } })).complete(REQUEST);
    expect(claude.requests).toHaveLength(3);
  });

  it("pays for a regenerate once, and keeps its answer as the newest", async () => {
    const cache = memoryCache();
    const complete = async (salt) => (await modelAt(claude.url, { cache, salt })).complete(REQUEST);
    await complete();
    claude.answer("Reworded.");
    expect([await complete("a"), await complete("a"), await complete()]).toEqual(Array(3).fill("Reworded."));
    expect(claude.requests).toHaveLength(2);
  });

  it("writes a shared prefix once and reads it after", async () => {
    const model = await modelAt(claude.url);
    const shared = "Background. ".repeat(1500);
    await Promise.all(["a", "b", "c"].map((prompt) => model.complete({ ...REQUEST, shared, prompt })));
    expect(claude.requests.map(({ usage }) => usage.cache_read_input_tokens > 0)).toEqual([false, true, true]);
  });

  it("makes no call that the budget cannot hold", async () => {
    const model = await modelAt(claude.url, { budget: ledger(0.01) });
    await expect(model.complete(REQUEST)).rejects.toMatchObject({ code: "spend-limit" });
    expect(claude.requests).toEqual([]);
  });

  it("takes parallel calls in turn when the budget holds only one", async () => {
    claude.answer("Short.");
    const model = await modelAt(claude.url, { budget: ledger(0.02) });
    const answers = await Promise.all(["a", "b", "c"].map((prompt) => model.complete({ ...REQUEST, prompt })));
    expect(answers).toEqual(Array(3).fill("Short."));
  });
});

it("tells when a model retires", async () => {
  const variables = { ANTHROPIC_API_KEY: "test-key", ANTHROPIC_BASE_URL: claude.url, WIKI_MODEL: "claude-old" };
  expect(await describeModel(readEnvironment(variables))).toEqual({
    name: "claude-old",
    lifecycle: "deprecated",
    retiresAt: "2027-03-01T00:00:00Z",
  });
});
