import { expect, it, onTestFinished } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { lockFolder } from "../../../src/database/folder-lock.ts";
import { examineAll } from "../../../src/server/doctor.ts";
import { startGitHub } from "../../sandbox/github/server.ts";
import { listen } from "../../sandbox/http.ts";
import { temporaryFolder } from "../../support/repository.ts";

async function diagnose(subject, settings) {
  const dataDir = temporaryFolder();
  // As if a server were running, so that no database is started.
  const lock = await lockFolder(dataDir);
  onTestFinished(() => lock.release());
  const all = await examineAll(readEnvironment({ WIKI_DATA_DIR: dataDir, ...settings }));
  const { level, text } = all.find((diagnosis) => diagnosis.subject === subject);
  return `${level}: ${text}`;
}

it("an App without the pull_request event is told how to add it", async () => {
  const events = ["push", "repository", "issue_comment", "pull_request_review_comment"];
  const github = await startGitHub({ app: { events } });
  onTestFinished(github.close);
  expect(await diagnose("events", { ...github.environment, WIKI_MODEL: "none" })).toMatch(
    /^warning: .*Tick Pull request/,
  );
});

it.each([
  ["", /4-6/, 404, /^warning: .*successor claude-sonnet-5-5 will be used/],
  ["", /4-6/, 200, /^warning: .*successor claude-sonnet-5-5 will be used/],
  ["", /sonnet/, 404, /^failure: The model claude-sonnet-4-6 was not found/],
  ["claude-sonnet-4-6", /4-6/, 404, /^failure: /],
])("WIKI_MODEL=%s, with %s closed by status %d", async (model, closed, status, expected) => {
  const claude = await listen(async (request, response) => {
    const isClosed = closed.test(request.url);
    response.writeHead(isClosed ? status : 200, { "content-type": "application/json" });
    response.end(JSON.stringify({ lifecycle: isClosed ? "retired" : "active" }));
  });
  onTestFinished(claude.close);
  const settings = { WIKI_MODEL: model, ANTHROPIC_API_KEY: "test", ANTHROPIC_BASE_URL: claude.url };
  expect(await diagnose("model", settings)).toMatch(expected);
});
