import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { lockFolder } from "../../src/database/folder-lock.ts";
import { examineAll } from "../../src/server/doctor.ts";
import { startGitHub } from "../sandbox/github/server.ts";
import { listen } from "../sandbox/http.ts";

/** Gives what is not in order, by subject. */
async function examine({ app, settings = {}, arrange = () => {}, isServing = true } = {}) {
  const github = await startGitHub({ app });
  const dataDir = await mkdtemp(join(tmpdir(), "wikiwright-doctor-"));
  const lock = isServing ? await lockFolder(dataDir) : undefined;
  const installation = github.install(github.createRepository({}));
  github.webhooks.url = "https://wiki.example/api/github/webhooks";
  arrange({ github, installation });
  const findings = await examineAll(
    readEnvironment({ ...github.environment, WIKI_MODEL: "none", WIKI_DATA_DIR: dataDir, ...settings }),
  );
  await Promise.all([github.close(), lock?.release()]);
  await rm(dataDir, { recursive: true });
  expect(github.violations).toEqual([]);
  const troubles = findings.filter(({ level }) => level !== "ok");
  return Object.fromEntries(troubles.map(({ subject, level, text }) => [subject, `${level}: ${text}`]));
}

test.each([true, false])("a sound deployment passes (server running: %s)", async (isServing) => {
  expect(await examine({ isServing })).toEqual({});
});

test("missing permissions and events are named", async () => {
  const permissions = { metadata: "read", contents: "read", pull_requests: "write", issues: "write" };
  expect(await examine({ app: { permissions, events: ["push", "repository", "issue_comment"] } })).toMatchObject({
    permissions: expect.stringMatching(/^failure: Missing contents: write, checks: write\./),
    events: expect.stringMatching(/^failure: Not subscribed to pull_request_review_comment\./),
  });
});

test("one failure does not hide the others", async () => {
  expect(await examine({ settings: { APP_ID: "1", WEBHOOK_SECRET: "", WIKI_MODEL: "" } })).toEqual({
    credentials: expect.stringMatching(/^failure: GitHub does not accept APP_ID/),
    "webhook secret": expect.stringMatching(/^failure: WEBHOOK_SECRET/),
    model: expect.stringMatching(/^failure: ANTHROPIC_API_KEY/),
  });
});

test("a wrong webhook path and an unapproved permission are warnings", async () => {
  function arrange({ github, installation }) {
    github.webhooks.url = "https://wiki.example/";
    delete installation.permissions.checks;
  }
  expect(await examine({ arrange })).toEqual({
    "webhook URL": expect.stringMatching(/^warning: .*\/api\/github\/webhooks/),
    installations: "warning: acme has yet to approve checks: write.",
  });
});

test.each([
  [400, undefined],
  [30, expect.stringMatching(/^warning: claude-sonnet-4-6 retires on \d{4}-/)],
  [-1, expect.stringMatching(/^failure: claude-sonnet-4-6 is retired/)],
])("a model that retires in %d days", async (days, expected) => {
  const info = { lifecycle: "active", retires_at: new Date(Date.now() + days * 86_400_000).toISOString() };
  const claude = await listen(async (_request, response) => {
    response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(info));
  });
  onTestFinished(claude.close);
  const settings = { WIKI_MODEL: "", ANTHROPIC_API_KEY: "test", ANTHROPIC_BASE_URL: claude.url };
  expect((await examine({ settings })).model).toEqual(expected);
});
