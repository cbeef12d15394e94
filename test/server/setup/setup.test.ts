import { generateKeyPairSync, randomUUID } from "node:crypto";
import { mkdtemp, readFile, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseEnv } from "node:util";
import { parseHTML } from "linkedom";
import { expect, onTestFinished, test } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { requireCredentials } from "../../../src/server/settings.ts";
import { startSetup } from "../../../src/server/setup/setup.ts";
import { log } from "../../queue/harness.ts";
import { listen } from "../../sandbox/http.ts";

const pem = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ type: "pkcs1", format: "pem" });
const created = { id: 42, pem, webhook_secret: randomUUID(), html_url: "https://github.example/apps/wikiwright" };

async function start(settings = {}) {
  const requests = [];
  const github = await listen(async (request, response) => {
    requests.push(`${request.method} ${request.url}`);
    const isKnown = request.url === "/api/v3/app-manifests/good/conversions";
    response.writeHead(isKnown ? 201 : 404, { "content-type": "application/json" });
    response.end(JSON.stringify(isKnown ? created : { message: "Not Found" }));
  });
  const dir = await mkdtemp(join(tmpdir(), "wikiwright-setup-"));
  const envFile = join(dir, ".env");
  const environment = readEnvironment({
    HOST: "127.0.0.1",
    PORT: "0",
    GITHUB_API_URL: `${github.url}/api/v3`,
    ...settings,
  });
  const setup = await startSetup(environment, envFile, log);
  onTestFinished(() => Promise.all([setup.close(), github.close(), rm(dir, { recursive: true })]));
  return { setup, github, requests, envFile };
}

async function open(url, headers) {
  const { document } = parseHTML(await (await fetch(url, { headers })).text());
  const manifest = JSON.parse(document.querySelector("[name=manifest]").getAttribute("value"));
  return { document, manifest, action: document.querySelector("form").getAttribute("action") };
}

test("the page offers a private App with the right webhook URL, and contacts nobody", async () => {
  const { setup, github, requests } = await start();
  const { action, manifest } = await open(setup.url, {
    "x-forwarded-proto": "https",
    "x-forwarded-host": "wiki.example",
  });
  expect(action).toBe(`${github.url}/settings/apps/new`);
  expect(manifest).toMatchObject({
    public: false,
    hook_attributes: { url: "https://wiki.example/api/github/webhooks" },
  });
  expect(manifest.default_permissions).toEqual({
    metadata: "read",
    contents: "write",
    pull_requests: "write",
    issues: "write",
    checks: "write",
  });
  expect(requests).toEqual([]);
});

test("it warns of a local address, and takes another address and an organisation as text", async () => {
  const { setup, github } = await start();
  expect((await open(setup.url)).document.querySelector(".warning").textContent).toContain("cannot reach");
  const query = new URLSearchParams({ url: "https://wiki.example/", org: '"><b>' });
  const { action, manifest, document } = await open(`${setup.url}/?${query}`);
  expect(action).toBe(`${github.url}/organizations/%22%3E%3Cb%3E/settings/apps/new`);
  expect(manifest.hook_attributes.url).toBe("https://wiki.example/api/github/webhooks");
  expect(document.querySelector("b, .warning")).toBeNull();
});

test("GitHub's code becomes credentials in a private .env that keeps its other lines", async () => {
  const { setup, envFile } = await start();
  await writeFile(envFile, "# Mine\nWIKI_MODEL=none\nAPP_ID=");
  const { manifest } = await open(setup.url);
  const response = await fetch(`${manifest.redirect_url}?code=good`, { redirect: "manual" });
  expect(response.headers.get("location")).toBe(`${created.html_url}/installations/new`);
  await setup.registered;

  const text = await readFile(envFile, "utf8");
  expect(text).toMatch(/^# Mine\n/);
  expect((await stat(envFile)).mode & 0o777).toBe(0o600);
  expect(requireCredentials(readEnvironment(parseEnv(text)))).toMatchObject({
    APP_ID: "42",
    PRIVATE_KEY: pem,
    WEBHOOK_SECRET: created.webhook_secret,
    WIKI_MODEL: "none",
  });
});

test("a code is taken only at the return address, and a bad one is explained", async () => {
  const { setup, requests } = await start();
  expect((await fetch(`${setup.url}/probot/setup?code=good`)).status).toBe(404);
  expect(requests).toEqual([]);
  const response = await fetch(`${(await open(setup.url)).manifest.redirect_url}?code=old`);
  expect([response.status, await response.text()]).toEqual([502, expect.stringContaining("try again")]);
});

test("on all interfaces, the page needs the key that was printed", async () => {
  const { setup } = await start({ HOST: "0.0.0.0" });
  expect((await fetch(new URL("/", setup.url))).status).toBe(403);
  expect((await fetch(setup.url)).status).toBe(200);
});
