import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtemp, rm } from "node:fs/promises";
import { request as httpRequest, type ServerResponse } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { sign } from "@octokit/webhooks-methods";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { createLog } from "../../src/server/log.ts";
import { startServer } from "../../src/server/server.ts";
import { createDatabase, HAS_POSTGRES } from "../database/backends.ts";
import { addEmptyDatabase } from "../database/empty.ts";
import { type GitHub, startGitHub } from "../sandbox/github/server.ts";
import { type Listening, listen } from "../sandbox/http.ts";
import { until } from "../sandbox/until.ts";

const MEGABYTE = 2 ** 20;
const lines = [];
let github: GitHub;
let dataDir: string;
let relay: Listening;
let relayed: ServerResponse | undefined;
let server: Listening;

function start(settings) {
  const common = { HOST: "127.0.0.1", PORT: "0", WIKI_MODEL: "none", WIKI_DEBOUNCE_SECONDS: "3600" };
  const environment = readEnvironment({ ...github.environment, ...common, WIKI_DATA_DIR: dataDir, ...settings });
  return startServer(environment, createLog("trace", { write: (line) => lines.push(line) }));
}

function push(fields = {}) {
  const repository = { id: 1, full_name: "acme/private-name", default_branch: "main" };
  const payload = { ref: "refs/heads/main", installation: { id: 7 }, repository, ...fields };
  return { id: randomUUID(), event: "push", payload };
}

beforeAll(async () => {
  github = await startGitHub();
  dataDir = await mkdtemp(join(tmpdir(), "wikiwright-server-"));
  await addEmptyDatabase(dataDir);
  relay = await listen(async (_request, response) => {
    response.writeHead(200, { "content-type": "text/event-stream" }).flushHeaders();
    relayed = response;
  });
  server = await start({ WEBHOOK_PROXY_URL: `${relay.url}/channel` });
  github.webhooks.url = `${server.url}/api/github/webhooks`;
  await until(async () => (await metrics()).includes('queue="listings",state="due"} 0'));
  await until(async () => (await metrics()).includes('queue="listings",state="running"} 0'));
});
afterAll(async () => {
  await server.close();
  await Promise.all([github.close(), relay.close(), rm(dataDir, { recursive: true })]);
});

const metrics = async () => (await fetch(`${server.url}/metrics`)).text();

test.each([
  ["/healthz", 200],
  ["/readyz?probe", 200],
  ["/", 404],
  ["/api/github/webhooks", 404],
])("GET %s answers %d", async (path, status) => {
  expect((await fetch(server.url + path)).status).toBe(status);
});

test("a delivery is saved with no request to GitHub, logged by id, and counted without a name", async () => {
  const requestsBefore = github.requests.length;
  const delivery = push();
  expect(await github.webhooks.deliver(delivery)).toBe(200);
  expect(github.requests).toHaveLength(requestsBefore);
  expect(lines.map(JSON.parse)).toContainEqual(expect.objectContaining({ deliveryId: delivery.id, repositoryId: 1 }));
  await expect.poll(metrics, { timeout: 60_000 }).toContain('wikiwright_queue_jobs{queue="runs",state="scheduled"} 1');
  expect(await metrics()).not.toContain("private-name");
});

test("a wrong signature is refused, and its body stays out of the log", async () => {
  const delivery = push({ head_commit: { message: "confidential words" } });
  expect(await github.webhooks.deliver(delivery, "development")).toBe(400);
  expect(lines.join()).toContain("signature does not match");
  expect(lines.join()).not.toContain("confidential");
});

test.each([
  ["no signature", { "x-hub-signature-256": undefined }, "{}", 400, "x-hub-signature-256 is missing"],
  ["a malformed signature", { "x-hub-signature-256": "nonsense" }, "{}", 400, "the signature does not match"],
  ["a form's content type", { "content-type": "application/x-www-form-urlencoded" }, "{}", 415, "application/json"],
  ["no event name", { "x-github-event": undefined }, "{}", 400, "Required headers missing: x-github-event"],
  ["a body that is not JSON", {}, "{", 400, "Invalid JSON"],
  ["an event that we do not read", { "x-github-event": "ping" }, "{}", 200, "ok"],
])("a delivery with %s is answered", async (_name, changes, body, status, text) => {
  const headers = Object.entries({
    "content-type": "application/json",
    "x-github-event": "push",
    "x-github-delivery": randomUUID(),
    "x-hub-signature-256": await sign(github.environment.WEBHOOK_SECRET, body),
    ...changes,
  }).filter(([, value]) => value !== undefined);
  const response = await fetch(github.webhooks.url, { method: "POST", headers, body });
  expect([response.status, await response.text()]).toEqual([status, expect.stringContaining(text)]);
});

test("a body just under the cap is taken", async () => {
  expect(await github.webhooks.deliver(push({ padding: "x".repeat(24 * MEGABYTE) }))).toBe(200);
});

test.each([
  ["before it is sent, when its length is declared", { "content-length": 26 * MEGABYTE }, 1],
  ["before it ends, when its length is not", {}, 25 * MEGABYTE + 1],
])("a larger one is refused %s", async (_name, length, bytes) => {
  const headers = { "content-type": "application/json", "x-hub-signature-256": "sha256=0", ...length };
  const request = httpRequest(github.webhooks.url, { method: "POST", headers });
  request.write(Buffer.alloc(bytes));
  const [response] = await once(request, "response");
  request.destroy();
  expect(response.statusCode).toBe(413);
});

test("WEBHOOK_PROXY_URL is relayed", async () => {
  const { id, payload } = push();
  const signature = await sign(github.environment.WEBHOOK_SECRET, JSON.stringify(payload));
  const message = {
    "x-github-event": "push",
    "x-github-delivery": id,
    "x-hub-signature-256": signature,
    body: payload,
  };
  (await until(() => relayed)).write(`data: ${JSON.stringify(message)}\n\n`);
  const line = await until(() => lines.find((logged) => logged.includes(id) && logged.includes("deliveryId")));
  expect(JSON.parse(line).msg).toBe("Delivery accepted");
});

describe("it refuses to start", () => {
  test.each([
    [{ WEBHOOK_SECRET: " " }, /WEBHOOK_SECRET is not set/],
    [{ APP_ID: "" }, /APP_ID is not set/],
    [{ PRIVATE_KEY: "not a key" }, /^PRIVATE_KEY is not an RSA private key/],
    [{ PRIVATE_KEY: "", PRIVATE_KEY_PATH: "missing.pem" }, /^PRIVATE_KEY_PATH does not name a readable file/],
    [{ WIKI_MODEL: "" }, /ANTHROPIC_API_KEY.*WIKI_MODEL=none/],
    [{}, /Another process is already using/],
  ])("with %j", async (settings, message) => {
    await expect(start(settings)).rejects.toThrow(message);
  });

  test("on a port in use", async () => {
    await addEmptyDatabase(join(dataDir, "second"));
    const starting = start({ PORT: new URL(server.url).port, WIKI_DATA_DIR: join(dataDir, "second") });
    await expect(starting).rejects.toThrow(/set another PORT/);
  });
});

test.runIf(HAS_POSTGRES)(
  "without its database it is alive but not ready, and says a delivery was not saved",
  async () => {
    const database = await createDatabase();
    const other = await start({ DATABASE_URL: database.url });
    const { url } = github.webhooks;
    onTestFinished(() => {
      github.webhooks.url = url;
      return other.close();
    });
    await database.drop();
    github.webhooks.url = `${other.url}/api/github/webhooks`;
    expect(await github.webhooks.deliver(push())).toBe(500);
    const statuses = ["/healthz", "/readyz", "/metrics"].map(async (path) => (await fetch(other.url + path)).status);
    expect(await Promise.all(statuses)).toEqual([200, 503, 200]);
  },
);
