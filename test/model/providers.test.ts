import { encodeEventStreamMessage, LLMock } from "@copilotkit/aimock";
import nock from "nock";
import { afterAll, afterEach, beforeAll, expect, it, vi } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { modelAt, REQUEST } from "./harness.ts";

// The real SDK, but with a token in hand, so that it never looks for Google credentials.
vi.mock("@anthropic-ai/vertex-sdk", async (original) => {
  const { AnthropicVertex } = await original();
  const authClient = { getRequestHeaders: async () => new Headers({ authorization: "Bearer test" }) };
  return {
    AnthropicVertex: class extends AnthropicVertex {
      constructor(options) {
        super({ ...options, authClient });
      }
    },
  };
});

const ANSWER = "It shortens URLs, and redirects visitors to them.";
const aimock = new LLMock({ port: 0, host: "127.0.0.1" });
beforeAll(async () => {
  nock.disableNetConnect();
  nock.enableNetConnect("127.0.0.1");
  aimock.onMessage(REQUEST.prompt, { content: ANSWER });
  await aimock.start();
});
afterEach(() => vi.unstubAllEnvs());
afterAll(() => aimock.stop());

function eventsOf(text) {
  const message = { id: "msg_1", type: "message", role: "assistant", content: [], usage: { input_tokens: 9 } };
  return [
    { type: "message_start", message },
    { type: "content_block_start", index: 0, content_block: { type: "text", text: "" } },
    { type: "content_block_delta", index: 0, delta: { type: "text_delta", text } },
    { type: "content_block_stop", index: 0 },
    { type: "message_delta", delta: { stop_reason: "end_turn" }, usage: { output_tokens: 4 } },
    { type: "message_stop" },
  ];
}

function eventStream(text) {
  return eventsOf(text)
    .map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`)
    .join("");
}

it("streams from an independent mock of the Messages API", async () => {
  expect(await (await modelAt(aimock.url)).complete(REQUEST)).toBe(ANSWER);
});

it("streams from a gateway under a path, which leaves out cache counts", async () => {
  nock("https://gateway.example", { reqheaders: { authorization: "Bearer test-key" } })
    .post("/claude/v1/messages", (body) => body.stream && !("temperature" in body))
    .reply(200, eventStream(ANSWER), { "content-type": "text/event-stream" });
  const model = await modelAt("https://gateway.example/claude");
  expect(await model.complete(REQUEST)).toBe(ANSWER);
  expect(model.usage().usd).toBeCloseTo((9 * 3 + 4 * 15) / 1e6, 9);
});

it("streams from Bedrock", async () => {
  vi.stubEnv("AWS_REGION", "us-east-1");
  vi.stubEnv("AWS_BEARER_TOKEN_BEDROCK", "test");
  vi.stubEnv("ANTHROPIC_BEDROCK_BASE_URL", "https://bedrock.example");
  const frames = eventsOf(ANSWER).map((event) =>
    encodeEventStreamMessage("chunk", { bytes: btoa(JSON.stringify(event)) }),
  );
  nock("https://bedrock.example", { reqheaders: { authorization: "Bearer test" } })
    .post("/model/us.anthropic.claude-sonnet-4-6/invoke-with-response-stream")
    .reply(200, Buffer.concat(frames), { "content-type": "application/vnd.amazon.eventstream" });
  const variables = { WIKI_PROVIDER: "bedrock", ANTHROPIC_API_KEY: "", WIKI_MODEL: "us.anthropic.claude-sonnet-4-6" };
  expect(await (await modelAt("", { variables })).complete(REQUEST)).toBe(ANSWER);
});

it("streams from Vertex", async () => {
  vi.stubEnv("CLOUD_ML_REGION", "us-east5");
  vi.stubEnv("ANTHROPIC_VERTEX_PROJECT_ID", "wiki");
  vi.stubEnv("ANTHROPIC_VERTEX_BASE_URL", "https://vertex.example/v1");
  nock("https://vertex.example", { reqheaders: { authorization: "Bearer test" } })
    .post("/v1/projects/wiki/locations/us-east5/publishers/anthropic/models/claude-sonnet-4-6:streamRawPredict")
    .reply(200, eventStream(ANSWER), { "content-type": "text/event-stream" });
  const variables = { WIKI_PROVIDER: "vertex", ANTHROPIC_API_KEY: "" };
  expect(await (await modelAt("", { variables })).complete(REQUEST)).toBe(ANSWER);
});

it("names the setting that a provider lacks", async () => {
  vi.stubEnv("CLOUD_ML_REGION", undefined);
  const model = await modelAt("", { variables: { WIKI_PROVIDER: "vertex" } });
  await expect(model.complete(REQUEST)).rejects.toThrow("Set CLOUD_ML_REGION");
});

it.each([
  [{}, "claude-sonnet-4-6", true],
  [{ WIKI_PROVIDER: "bedrock", WIKI_MODEL: " " }, "global.anthropic.claude-sonnet-4-6", true],
  [{ WIKI_PROVIDER: "vertex" }, "claude-sonnet-4-6", true],
  [{ WIKI_MODEL: "claude-sonnet-4-6" }, "claude-sonnet-4-6", false],
])("chooses the model from %j", (variables, WIKI_MODEL, isDefaultModel) => {
  expect(readEnvironment(variables)).toMatchObject({ WIKI_MODEL, isDefaultModel });
});
