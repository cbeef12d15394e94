import Anthropic from "@anthropic-ai/sdk";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { type Claude, startClaude } from "./server.ts";

const TEXT = "A sentence with é and 🙂 that takes several chunks to arrive. ".repeat(8);
const ASK = { model: "claude-sonnet-5", max_tokens: 1000, messages: [{ role: "user", content: "Hello" }] };
const TOOLS = [{ name: "read", input_schema: { type: "object" } }];
let claude: Claude;
let client: Anthropic;

const stream = (changes = {}, options = {}) => client.messages.stream({ ...ASK, ...changes }, options).finalMessage();

beforeEach(async () => {
  claude = await startClaude({ apiKey: "right" });
  claude.answer(TEXT);
  client = new Anthropic({ baseURL: claude.url, apiKey: "right", maxRetries: 0 });
});
afterEach(() => claude.close());

describe("the local Claude server, through the real SDK", () => {
  it("streams thinking, text and tool calls, and takes them back with their results", async () => {
    claude.answer({ thinking: "Hm.", text: TEXT, tools: [{ name: "read", input: { path: TEXT } }] }, { times: 1 });
    const { content, stop_reason } = await stream({ tools: TOOLS });
    expect(stop_reason).toBe("tool_use");
    expect(content).toMatchObject([{ thinking: "Hm." }, { text: TEXT }, { name: "read", input: { path: TEXT } }]);

    const turn = (reply) => [...ASK.messages, { role: "assistant", content }, { role: "user", content: reply }];
    await expect(stream({ tools: TOOLS, messages: turn("Go on") })).rejects.toMatchObject({ status: 400 });
    await stream({ tools: TOOLS, messages: turn([{ type: "tool_result", tool_use_id: content[2].id, content: "x" }]) });
    expect(claude.requests.at(-1).toolResults).toEqual(["x"]);
  });

  it("bills a long marked prefix once as a write, then as reads, and never caches a short one", async () => {
    const system = (bytes) => [{ type: "text", text: "x".repeat(bytes), cache_control: { type: "ephemeral" } }];
    const cached = async (bytes) => {
      const { usage } = await stream({ system: system(bytes) });
      return [usage.cache_creation_input_tokens, usage.cache_read_input_tokens];
    };
    expect([await cached(7000), await cached(7000), await cached(70)]).toEqual([
      [2000, 0],
      [0, 2000],
      [0, 0],
    ]);
  });

  it.each([
    ["an unknown model", { model: "claude-0" }, 404],
    ["an unknown field", { colour: "red" }, 400],
    ["sampling on a newer model", { temperature: 0 }, 400],
    ["a forced tool", { tools: TOOLS, tool_choice: { type: "any" } }, 400],
    ["prefill", { messages: [...ASK.messages, { role: "assistant", content: "#" }] }, 400],
    ["blank text", { messages: [{ role: "user", content: " " }] }, 400],
    ["half a surrogate pair", { messages: [{ role: "user", content: "🙂"[0] }] }, 400],
    ["too many output tokens", { max_tokens: 1_000_000 }, 400],
  ])("refuses %s", async (_, changes, status) => {
    await expect(stream(changes)).rejects.toMatchObject({ status });
  });

  it("refuses a wrong key, and describes its models", async () => {
    await expect(client.withOptions({ apiKey: "wrong" }).models.list()).rejects.toMatchObject({ status: 401 });
    expect(await client.models.retrieve("claude-sonnet-4-6")).toMatchObject({ lifecycle: "active" });
  });

  it.each(["overloaded", "overloaded-mid-stream", "cut", "unfinished", { status: 429, retryAfter: 1 }])(
    "fails once with %j",
    async (fault) => {
      claude.fault(fault);
      await expect(stream()).rejects.toThrow();
      expect((await stream()).content).toMatchObject([{ text: TEXT }]);
    },
  );

  it.each(["refusal", "max_tokens"])("stops with %s", async (fault) => {
    claude.fault(fault);
    expect((await stream()).stop_reason).toBe(fault);
  });

  it("pings until the client hangs up", async () => {
    claude.fault("pings");
    const abort = new AbortController();
    const running = client.messages.stream(ASK, { signal: abort.signal }).on("text", () => abort.abort());
    await expect(running.finalMessage()).rejects.toThrow(Anthropic.APIUserAbortError);
    await vi.waitUntil(() => !claude.requests[0].isOpen, { timeout: 60_000 });
  });

  it("holds a stream half-way until it is released", async () => {
    const hold = claude.hold();
    const message = stream();
    await hold.reached;
    expect(claude.requests[0].isOpen).toBe(true);
    hold.release();
    expect((await message).content).toMatchObject([{ text: TEXT }]);
  });
});
