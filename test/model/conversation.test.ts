import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { type Claude, startClaude } from "../sandbox/claude/server.ts";
import { ledger, memoryCache, modelAt, REQUEST } from "./harness.ts";

const LOOK = { text: "Looking.", tools: [{ name: "look", input: {} }] };
const reading = (run, limits = {}) => ({
  ...REQUEST,
  reading: {
    maxTurns: 8,
    maxBytes: 96 * 1024,
    tools: [{ name: "look", description: "", inputSchema: { type: "object" }, run }],
    ...limits,
  },
});
const fill = async (_input, room) => "x".repeat(Math.min(room, 40_000));
/** Reads until it is told to stop. */
const obedient = ({ prompt }) => (prompt.includes("Call no more tools") ? "Done." : LOOK);

let claude: Claude;
beforeEach(async () => {
  claude = await startClaude();
});
afterEach(() => claude.close());

describe("reading", () => {
  it("serves the calls, and only the last turn is the answer", async () => {
    claude.answer(({ toolResults }) => (toolResults.length > 0 ? `Found ${toolResults}.` : LOOK));
    expect(await (await modelAt(claude.url)).complete(reading(async () => "it"))).toBe("Found it.");
  });

  it.each([
    ["turns", async () => "x", {}, 8],
    ["bytes", fill, {}, 3],
    ["dollars", fill, { budget: ledger(0.2) }, 1],
  ])("ends in an answer at the limit on %s", async (_limit, run, options, served) => {
    claude.answer(obedient);
    expect(await (await modelAt(claude.url, options)).complete(reading(run))).toBe("Done.");
    const { toolResults } = claude.requests.at(-1);
    expect(toolResults).toHaveLength(served);
    expect(toolResults.join("").length).toBeLessThanOrEqual(96 * 1024);
  });

  it("ends in an answer when its share of the time is up", async () => {
    claude.answer(obedient);
    const now = performance.now();
    const late = async () => {
      vi.spyOn(performance, "now").mockReturnValue(now + 300_000);
      return "x";
    };
    expect(await (await modelAt(claude.url)).complete(reading(late))).toBe("Done.");
    vi.restoreAllMocks();
    expect(claude.requests).toHaveLength(3);
  });

  it("takes the tools from a model that will not stop, and gives up on one that still calls them", async () => {
    const request = reading(async () => "x", { maxTurns: 1 });
    claude.answer(({ body }) => (body.tool_choice?.type === "none" ? "Forced." : LOOK));
    expect(await (await modelAt(claude.url)).complete(request)).toBe("Forced.");
    expect(claude.requests.at(-1).toolResults).toEqual(["x", expect.stringContaining("no room")]);
    claude.answer(LOOK);
    await expect((await modelAt(claude.url)).complete(request)).rejects.toThrow("still reading");
  });

  it("reads each turn's prefix from the provider's cache, however many calls a turn has", async () => {
    const many = { tools: Array(30).fill(LOOK.tools[0]) };
    claude.answer(({ toolResults }) => (toolResults.length < 90 ? many : "Done."));
    await (await modelAt(claude.url)).complete({
      ...reading(async () => "x".repeat(200)),
      prompt: "Map. ".repeat(2000),
    });
    const usages = claude.requests.map(({ usage }) => usage);
    const cached = usages.map((usage) => usage.cache_read_input_tokens + usage.cache_creation_input_tokens);
    expect(usages.map((usage) => usage.cache_read_input_tokens)).toEqual([0, ...cached.slice(0, -1)]);
  });

  it("pays for no turn twice, though the limits have changed, unless the code has", async () => {
    const cache = memoryCache();
    claude.answer(({ toolResults }) => (toolResults.length < 2 ? LOOK : "Done."));
    claude.fault({ status: 429, retryAfter: 600 }, { when: ({ toolResults }) => toolResults.length === 2 });
    const complete = async (run, options = {}) =>
      (await modelAt(claude.url, { cache, ...options })).complete(reading(run));
    await expect(complete(fill)).rejects.toMatchObject({ retryAfterSeconds: 600 });
    expect(await complete(fill)).toBe("Done.");
    expect(await complete(fill, { budget: ledger(0) })).toBe("Done.");
    expect(claude.requests.map(({ toolResults }) => toolResults.length)).toEqual([0, 1, 2, 2]);
    await complete(async () => "changed");
    expect(claude.requests.slice(4).map(({ toolResults }) => toolResults.length)).toEqual([1, 2]);
  });

  it("goes on without tools behind a gateway that refuses them", async () => {
    claude.answer("Plain.");
    claude.fault(
      { status: 400, message: "tools: Extra inputs are not permitted" },
      { when: ({ body }) => body.tools.length > 0, times: Infinity },
    );
    expect(await (await modelAt(claude.url)).complete(reading(fill))).toBe("Plain.");
  });
});

describe("a model that thinks", () => {
  const variables = { WIKI_MODEL: "claude-sonnet-5-5" };

  it("gets an effort and room to think, and its thinking back with the results", async () => {
    claude.answer(({ toolResults }) => (toolResults.length > 0 ? "Done." : { ...LOOK, thinking: "Where is it?" }));
    await (await modelAt(claude.url, { variables })).complete(reading(async () => "it"));
    const { body } = claude.requests[1];
    expect(body).toMatchObject({
      max_tokens: 17_000,
      thinking: { type: "adaptive" },
      output_config: { effort: "medium" },
    });
    expect(body.messages[1].content[0]).toMatchObject({ type: "thinking", thinking: "Where is it?" });
    await (await modelAt(claude.url)).complete(reading(async () => "it"));
    expect(claude.requests.at(-1).body).not.toHaveProperty("thinking");
  });

  it.each([
    ["thinking", { thinking: "Hm. ".repeat(200), text: "Done." }, 1],
    ["text", { text: "Word. ".repeat(200) }, 2],
  ])("is given up after 130 s of silence only in its text: %s", async (_block, answer, requests) => {
    claude.answer(answer);
    const hold = claude.hold();
    const timers = vi.spyOn(globalThis, "setTimeout");
    const done = (await modelAt(claude.url, { variables })).complete(REQUEST);
    const watchdogs = () => timers.mock.calls.filter(([, ms]) => ms === 120_000 || ms === 600_000);
    await vi.waitFor(() => expect(watchdogs().length).toBeGreaterThan(5), 60_000);
    const [fire, ms] = watchdogs().at(-1);
    if (ms <= 130_000) fire();
    hold.release();
    expect(await done).toBe(answer.text);
    timers.mockRestore();
    expect(claude.requests).toHaveLength(requests);
  });

  it("is asked again without the settings that a gateway refuses", async () => {
    claude.answer("Done.");
    claude.fault({ status: 400, message: "output_config: Extra inputs are not permitted" });
    expect(await (await modelAt(claude.url, { variables })).complete(REQUEST)).toBe("Done.");
    expect(claude.requests[1].body).not.toHaveProperty("output_config");
  });
});

describe("when the default model is gone", () => {
  const isDefault = ({ body }) => body.model === "claude-sonnet-4-6";

  it.each([{ status: 404 }, { status: 403, message: "Your account does not have access to this model" }])(
    "its successor answers, at its own price, and that is said (%j)",
    async (fault) => {
      const cache = memoryCache();
      claude.answer("Done.");
      claude.fault(fault, { when: isDefault, times: Infinity });
      const model = await modelAt(claude.url, { cache });
      expect(await model.complete(REQUEST)).toBe("Done.");
      const { input_tokens, output_tokens } = claude.requests[1].usage;
      expect(model.usage().usd).toBeCloseTo((input_tokens * 2 + output_tokens * 10) / 1e6, 9);
      const again = await modelAt(claude.url, { cache });
      await again.complete(REQUEST);
      for (const { name, notice } of [model, again])
        expect([name, notice]).toEqual(["claude-sonnet-5-5", expect.stringContaining("retired")]);
    },
  );

  it("a model that the operator named is not swapped", async () => {
    claude.fault({ status: 404 });
    const model = await modelAt(claude.url, { variables: { WIKI_MODEL: "claude-sonnet-4-6" } });
    await expect(model.complete(REQUEST)).rejects.toThrow("WIKI_MODEL");
    expect(claude.requests).toHaveLength(1);
  });

  it("the first error stands if the successor is missing too", async () => {
    claude.fault({ status: 404 }, { times: 2 });
    await expect((await modelAt(claude.url)).complete(REQUEST)).rejects.toThrow("claude-sonnet-4-6");
  });
});
