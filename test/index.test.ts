import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createNodeMiddleware, Probot } from "probot";
import { expect, onTestFinished, test, vi } from "vitest";
import * as exported from "../src/index.ts";
import { addEmptyDatabase } from "./database/empty.ts";
import { log } from "./queue/harness.ts";
import { startGitHub } from "./sandbox/github/server.ts";
import { listen } from "./sandbox/http.ts";
import { until } from "./sandbox/until.ts";

test("the only export runs in a plain Probot that was given its credentials in code", async () => {
  expect(Object.keys(exported)).toEqual(["default"]);
  const github = await startGitHub();
  const dataDir = await mkdtemp(join(tmpdir(), "wikiwright-probot-"));
  await addEmptyDatabase(dataDir);
  for (const name of ["APP_ID", "PRIVATE_KEY", "GITHUB_API_URL", "DATABASE_URL"]) vi.stubEnv(name, undefined);
  vi.stubEnv("WIKI_MODEL", "none");
  vi.stubEnv("WIKI_DATA_DIR", dataDir);

  const {
    APP_ID: appId,
    PRIVATE_KEY: privateKey,
    WEBHOOK_SECRET: secret,
    GITHUB_API_URL: baseUrl,
  } = github.environment;
  const probot = new Probot({ appId, privateKey, secret, baseUrl, log });
  const server = await listen(await createNodeMiddleware(exported.default, { probot }));
  onTestFinished(() => Promise.all([server.close(), github.close(), rm(dataDir, { recursive: true, maxRetries: 5 })]));
  github.webhooks.url = `${server.url}/api/github/webhooks`;
  expect(await github.webhooks.deliver({ id: "1", event: "push", payload: {} }, "another secret")).toBe(400);

  const repository = github.createRepository({
    files: { "README.md": "# Hello\n\nSays hello.\n", "a.js": "hello();\n" },
  });
  github.install(repository);
  const metrics = async () => (await fetch(`${server.url}/metrics`)).text();
  await until(async () => (await metrics()).includes('wikiwright_runs_total{outcome="published"} 1'));
  expect(repository.read("docs/WIKI.md", repository.openPulls[0].branch)).toContain("a.js");
});
