import { APIError } from "@anthropic-ai/sdk";
import { encodeEventStreamMessage, LLMock } from "@copilotkit/aimock";
import nock from "nock";
import { afterAll, afterEach, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { describeModel } from "../../src/model/lifecycle.ts";
import { bedrockRefusal } from "../sandbox/claude/bedrock.ts";
import { startClaude } from "../sandbox/claude/server.ts";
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

function useCloudProviders() {
  vi.stubEnv("AWS_REGION", "us-east-1");
  vi.stubEnv("AWS_BEARER_TOKEN_BEDROCK", "test");
  vi.stubEnv("ANTHROPIC_BEDROCK_BASE_URL", "https://bedrock.example");
  vi.stubEnv("CLOUD_ML_REGION", "us-east5");
  vi.stubEnv("ANTHROPIC_VERTEX_PROJECT_ID", "wiki");
  vi.stubEnv("ANTHROPIC_VERTEX_BASE_URL", "https://vertex.example/v1");
}

it("streams from Bedrock", async () => {
  useCloudProviders();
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
  useCloudProviders();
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

const failureOf = async (url, variables) =>
  (await modelAt(url, { variables })).complete(REQUEST).catch((error) => error);
const refused = (status, message) => ({ status, body: { type: "error", error: { message } } });

it.each([
  ["bedrock", bedrockRefusal("claude-sonnet-4-6"), /identifier is invalid\. Set WIKI_MODEL.*global\.anthropic/],
  ["bedrock", bedrockRefusal("anthropic.claude-sonnet-4-6"), /on-demand throughput.*Set WIKI_MODEL/],
  ["bedrock", { status: 403, body: { Message: "The role may not invoke it." } }, /may not invoke it.*role may use/],
  [
    "bedrock",
    { status: 403, body: { message: "Bad signature.\n\ntoken:abc" } },
    /signature\. Check.*cloud credentials/,
  ],
  [
    "vertex",
    { status: 403, body: [{ error: { message: "The API is disabled." } }] },
    /: The API is disabled\. Check that/,
  ],
  ["vertex", { status: 404, body: { error: { message: "Not in us-east5." } } }, /Not in us-east5\. Check WIKI_MODEL/],
  ["anthropic", refused(403, "Request not allowed"), /not allowed\. Check that.*region/],
  ["anthropic", refused(401, "Wrong key sk-test-12345678"), /Wrong key \[redacted\]\. Check ANTHROPIC_API_KEY/],
  ["anthropic", refused(400, "Your credit balance is too low"), /too low\. Add credit/],
  ["anthropic", refused(400, "prompt is too long"), /too long\. Lower snapshot/],
  ["anthropic", { status: 403, body: "<html><h1>Blocked by proxy</h1></html>" }, /403\): Blocked by proxy\. Check/],
  ["anthropic", { status: 403, body: "" }, /403\)\. Check/],
])("gives the reason from %s, with advice that fits: %j", async (WIKI_PROVIDER, { status, body }, message) => {
  useCloudProviders();
  nock(`https://${WIKI_PROVIDER}.example`).post(/./).reply(status, body);
  const error = await failureOf("https://anthropic.example", { WIKI_PROVIDER, WIKI_MODEL: "claude-sonnet-4-6" });
  expect(error.message).toMatch(message);
  expect(error).toMatchObject({ retryAfterSeconds: undefined, cause: expect.any(APIError) });
});

it("names a workspace when the key needs one, and tells the monthly cap from a rate limit", async () => {
  const claude = await startClaude({ workspaceId: "wrkspc_1" });
  onTestFinished(claude.close);
  claude.answer(ANSWER);
  expect((await failureOf(claude.url)).advice).toContain("ANTHROPIC_WORKSPACE_ID");
  const variables = { ANTHROPIC_WORKSPACE_ID: "wrkspc_1" };
  claude.fault("monthly-cap");
  claude.fault({ status: 429, message: "Too many input tokens", retryAfter: 60 });
  const [capped, limited] = [await failureOf(claude.url, variables), await failureOf(claude.url, variables)];
  expect(capped).toMatchObject({ message: expect.stringMatching(/monthly.*Raise it/), retryAfterSeconds: undefined });
  expect(limited).toMatchObject({ problem: expect.stringContaining("Too many input tokens"), retryAfterSeconds: 60 });
  expect(await (await modelAt(claude.url, { variables })).complete(REQUEST)).toBe(ANSWER);
});

it.each([
  ["bedrock", "", true],
  ["bedrock", "us-gov.anthropic.claude-sonnet-4-5-20250929-v1:0", true],
  ["bedrock", "arn:aws:bedrock:us-east-1:1:application-inference-profile/a", true],
  ["bedrock", "claude-sonnet-4-6", false],
  ["bedrock", "anthropic.claude-sonnet-4-6", false],
  ["vertex", "", true],
  ["vertex", "claude-haiku-4-5@20251001", true],
  ["vertex", "claude-haiku-4-5-20251001", false],
  ["vertex", "global.anthropic.claude-sonnet-4-6", false],
])("knows whether %s can have the model %j", async (WIKI_PROVIDER, WIKI_MODEL, canExist) => {
  useCloudProviders();
  const description = describeModel(readEnvironment({ WIKI_PROVIDER, WIKI_MODEL }));
  if (canExist) await expect(description).resolves.toHaveProperty("name");
  else await expect(description).rejects.toThrow("cannot be a model's id");
});
