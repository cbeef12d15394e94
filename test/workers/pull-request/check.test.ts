import { describe, expect, it } from "vitest";
import { WikiError } from "../../../src/errors.ts";
import { BRANCH } from "../../../src/github/branch.ts";
import { publishPullCheck } from "../../../src/github/pull-check.ts";
import { findRepository } from "../../../src/github/repository.ts";
import { openNotes } from "../../../src/workers/notes.ts";
import { checkPullRequest } from "../../../src/workers/pull-request/index.ts";
import { describeImpacts } from "../../../src/workers/pull-request/report.ts";
import { admitStranger } from "../../../src/workers/pull-request/strangers.ts";
import { claude, github, setUp, WIKI, withMergedWiki } from "../repository/harness.ts";
import { limit, port } from "../repository/project.ts";

const RENAMED = { "src/store.js": "export function capacity() {\n  return 50;\n}\n" };
const idsOf = ({ repository }) => ({ repositoryId: repository.id, installationId: repository.installation.id });

async function check(app, { number, author }) {
  const [requestsBefore, callsBefore] = [github.requests.length, claude.requests.length];
  const request = { ...idsOf(app), pullNumber: number, author, runId: "check", signal: new AbortController().signal };
  const result = await checkPullRequest(request, app.services);
  const routes = github.requests.slice(requestsBefore).map(({ route }) => route);
  const writes = routes.filter((route) => !/^git|^GET|access_tokens/.test(route));
  return { ...result, routes, writes, modelCalls: claude.requests.length - callsBefore };
}

function propose({ repository }, files, branch = "feature", options = {}) {
  repository.push(files, { branch });
  return repository.openPull(branch, "A change", options);
}

describe("a member's pull request", () => {
  it("is told what it makes false, and the question is paid for once", async () => {
    const app = await withMergedWiki();
    const { repository } = app;
    const pull = propose(app, port(8080));
    // What happens on the default branch meanwhile is not its doing.
    repository.push({ "NOTES.txt": "other\n" });
    const writes = ["POST /repos/{owner}/{repo}/check-runs"];
    expect(await check(app, pull)).toMatchObject({ outcome: "reported", modelCalls: 1, writes });
    const [shown] = app.checksOn(pull.headSha);
    expect(shown).toMatchObject({ name: "Wiki", conclusion: "neutral", actions: [] });
    expect(shown.output.summary).toMatch(/> The server listens on port 3000.*will propose:\n\n> The server .* 8080/s);
    expect(shown.output.annotations).toMatchObject([{ path: "src/config.js", start_line: 2, end_line: 2 }]);
    expect(await check(app, pull)).toMatchObject({ outcome: "reported", modelCalls: 0, writes: [] });

    repository.push({ "src/config.js": `// Settings.\n${port(8080)["src/config.js"]}` }, { branch: "feature" });
    expect(await check(app, pull)).toMatchObject({ outcome: "reported", modelCalls: 0 });
    expect(app.checksOn(pull.headSha)[0].output.annotations).toMatchObject([{ start_line: 3 }]);

    const merged = repository.merge(pull, "squash");
    expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 0 });
    expect(app.proposed()).toMatch(new RegExp(`port 8080, .*/blob/${merged}/src/config.js#L2-L4`));
    expect(await check(app, repository.openPulls[0])).toMatchObject({ outcome: "skipped", writes: [] });
  });

  it("hears only what is certain at a spend limit, and nothing once it is mended", async () => {
    const app = await withMergedWiki();
    const pull = propose(app, { ...port(8080), ...RENAMED });
    const error = new WikiError("spend-limit", { problem: "No money.", advice: "Wait." });
    app.services.records.reserve = () => Promise.reject(error);
    expect(await check(app, pull)).toMatchObject({ outcome: "reported", modelCalls: 0, error });
    const { summary } = app.checksOn(pull.headSha)[0].output;
    expect(summary).toMatch(/at most 50 items.*did not judge/s);
    expect(summary).not.toContain("port");

    app.repository.push({ ...port(3000), ...limit(50), "NOTES.txt": "more\n" }, { branch: "feature" });
    expect(await check(app, pull)).toMatchObject({ outcome: "silent", writes: [], error: undefined });
  });
});

it("a stranger's fork gets no model, and cannot configure its own check", async () => {
  const app = await withMergedWiki();
  const files = { ...port(8080), ...RENAMED, ".github/wiki.yml": "pullRequestCheck: false\n" };
  const pull = app.repository.openPullFromFork(files, "stranger", BRANCH);
  expect(await check(app, pull)).toMatchObject({ outcome: "reported", modelCalls: 0 });
  expect(app.checksOn(pull.headSha)[0].output.annotations).toMatchObject([{ path: "src/store.js", start_line: 1 }]);

  app.repository.push({ ".github/wiki.yml": "pullRequestCheck: false\n" });
  app.repository.pushToFork(pull, { ".github/wiki.yml": null });
  expect(await check(app, pull)).toMatchObject({ outcome: "skipped", detail: expect.stringMatching(/switched off/) });
});

it("strangers wait for their turn, by author and by repository", async () => {
  const app = setUp();
  const notes = openNotes(app.services.records.notes);
  for (let turn = 0; turn < 30; turn++) expect(await admitStranger(notes, `stranger-${turn % 5}`)).toBe(0);
  const [known, fresh] = ["stranger-0", "newcomer"].map((by) => app.repository.openPullFromFork(RENAMED, by));
  expect(await check(app, known)).toMatchObject({ outcome: "deferred", routes: [] });
  const { outcome, routes, againInSeconds } = await check(app, fresh);
  expect([outcome, routes.includes("git"), againInSeconds > 0]).toEqual(["deferred", false, true]);

  await notes.set("isPaused", true);
  expect(await check(app, propose(app, RENAMED))).toMatchObject({ detail: "Automatic runs are paused." });
  const turns = await notes.get("strangerTurns");
  await notes.set(
    "strangerTurns",
    turns.map((turn) => ({ ...turn, at: turn.at - 3_600_001 })),
  );
  expect(await check(app, known)).toMatchObject({ detail: "Automatic runs are paused." });
});

it("drafts, other bases, closed pull requests and repositories without a wiki are skipped", async () => {
  const app = setUp();
  const draft = propose(app, RENAMED, "draft", { draft: true });
  const stacked = propose(app, port(1), "stacked", { base: "draft" });
  const closed = propose(app, port(2), "closed");
  app.repository.close(closed);
  for (const pull of [draft, stacked, closed, { number: 99, author: "maintainer" }]) {
    expect(await check(app, pull)).toMatchObject({
      outcome: "skipped",
      detail: expect.stringMatching(/^It is closed/),
    });
  }
  app.repository.markReady(draft);
  expect(await check(app, draft)).toMatchObject({ detail: "There is no wiki at its merge base.", writes: [] });
});

it("a long, hostile report fits GitHub's limits, stays text, and can be withdrawn", async () => {
  const app = setUp();
  const { number, headSha } = propose(app, RENAMED);
  const words = `@octocat <img src=x> ![a](b) fixes #1 ${"é".repeat(3000)}`;
  const impact = {
    kind: "broken",
    page: WIKI,
    section: words,
    line: 7,
    quote: words,
    reasons: [words],
    proposed: words,
  };
  const impacts = Array(120).fill({ ...impact, isMendedByBot: true, causes: [{ path: "gone.js" }] });
  const head = { codebase: { commit: headSha, files: new Map() }, webUrl: app.repository.webUrl };
  const repository = await findRepository(idsOf(app), app.services);
  await publishPullCheck(repository, { number, headSha }, describeImpacts(impacts, head, { isJudged: true }));
  const { summary, annotations } = app.checksOn(headSha)[0].output;
  expect(summary).toMatch(/And \d+ more\.$/);
  expect(summary).not.toMatch(/@octocat|<img|!\[|#1\b/);
  expect(annotations).toHaveLength(50);
  expect(annotations[0]).toMatchObject({ path: WIKI, start_line: 7 });

  for (const _ of [1, 2]) await publishPullCheck(repository, { number, headSha }, undefined);
  expect(app.checksOn(headSha).map(({ conclusion }) => conclusion)).toEqual(["neutral", "success"]);
});
