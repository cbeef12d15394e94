import { describe, expect, it } from "vitest";
import { WikiError } from "../../../src/errors.ts";
import { BRANCH } from "../../../src/github/branch.ts";
import { claude, github, on, setUp, WIKI, withMergedWiki, withOpenWiki } from "./harness.ts";
import { port } from "./project.ts";

const OUTAGE = { status: 503 };

describe("a temporary error", () => {
  it.each(["POST /git/refs", "POST /pulls", "POST /labels"])("recovers from a lost answer to %s", async (route) => {
    const app = setUp({ files: { ".github/wiki.yml": "pullRequest:\n  labels: [docs]\n" } });
    github.fault("lost-answer", on(route));
    expect(await app.run()).toMatchObject({ outcome: "retrying", againInSeconds: 5, modelCalls: 1 });
    expect(await app.run()).toMatchObject({ modelCalls: 0 });

    const [pull] = app.repository.pulls;
    expect(app.repository.pulls).toMatchObject([{ labels: ["docs"], body: expect.stringContaining("1 model call") }]);
    expect(app.checksOn(pull.headSha)).toHaveLength(1);
    expect(app.checksOn().at(-1).conclusion).toBe("success");
    expect(app.hanging()).toEqual([]);
  });

  it('waits out "already exists" with an empty list', async () => {
    const app = await withOpenWiki();
    app.repository.laggingPullLists = 1;
    expect(await app.run()).toMatchObject({ outcome: "retrying", modelCalls: 0 });
    expect(await app.run()).toMatchObject({ outcome: "unchanged", writes: [] });
  });

  it.each([false, true])("repairs a body that missed its commit (database lost: %s)", async (isLost) => {
    const app = await withMergedWiki();
    app.repository.push(port(8080));
    github.fault(OUTAGE, on("POST /pulls"));
    await app.run();
    if (isLost) app.loseDatabase();
    expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 0 });
    expect(app.repository.openPulls[0].body).toMatch(/#### Overview.*<del>3000<\/del>.*<b>8080<\/b>/s);

    app.repository.push(port(3000));
    expect(await app.run()).toMatchObject({ outcome: "closed" });
  });

  it("returns GitHub's wait instead of sleeping, and is silent until then", async () => {
    const app = setUp();
    github.fault({ rateLimit: "secondary", seconds: 120 }, on("POST /git/trees"));
    const limited = await app.run();
    expect(limited).toMatchObject({ outcome: "retrying", againInSeconds: 120 });
    expect(await app.run()).toMatchObject({ outcome: "retrying", rest: [] });

    app.restart();
    expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 0 });
    expect(app.checksOn()).toMatchObject([{ conclusion: "success" }]);
  });

  it("outlives an expired token and a check run that cannot be made", async () => {
    const app = setUp();
    github.fault("expired-token", on("POST /git/commits"));
    github.fault("lost-answer", on("POST /check-runs"));
    expect(await app.run()).toMatchObject({ outcome: "published" });
    expect(app.checksOn()).toMatchObject([{ conclusion: "success" }]);
  });

  it("is reported on the last attempt, even when git is what fails", async () => {
    const app = setUp();
    const outage = github.fault(OUTAGE, { when: ({ route }) => route === "git", times: 100 });
    expect(await app.run()).toMatchObject({ outcome: "retrying", writes: [], modelCalls: 0 });
    expect(await app.run({ isLastAttempt: true })).toMatchObject({ outcome: "failed" });
    outage.remove();
    expect(app.checksOn()).toMatchObject([{ conclusion: "neutral" }]);
  });

  it("says that a spend limit holds the work back", async () => {
    const app = setUp();
    app.services.records.reserve = async () => {
      throw new WikiError("spend-limit", {
        problem: "Today's $10 is spent.",
        advice: "Wait.",
        retryAfterSeconds: 7200,
      });
    };
    expect(await app.run()).toMatchObject({ outcome: "deferred", againInSeconds: 7200, modelCalls: 0 });
    expect(app.checksOn()[0].output.summary).toContain("resumes by itself in about 2 hours");
  });
});

describe("a check run left hanging", () => {
  it.each([false, true])("is completed after the head has moved (database lost: %s)", async (isLost) => {
    const app = setUp();
    const outage = github.fault(OUTAGE, on("PATCH /check-runs/{check_run_id}", 100));
    expect(await app.run()).toMatchObject({ outcome: "retrying" });
    outage.remove();
    expect(app.hanging()).toHaveLength(1);

    for (const text of ["a", "b", "c", "d"]) app.repository.push({ "NOTES.txt": text });
    if (isLost) app.loseDatabase();
    await app.say("/wiki pause");
    expect(await app.run()).toMatchObject({ outcome: "skipped" });
    expect(app.hanging()).toEqual([]);
  });
});

describe("a lasting error is reported once, with advice", () => {
  it.each([
    ["a ruleset", (it) => it.rules.push({ type: "creation", branches: /./ }), /`creation`.*bypass list/s],
    ["a blocking branch", (it) => it.push({}, { branch: `${BRANCH}/old` }), /`wikiwright-update\/old`.*Rename/s],
    ["bad configuration", (it) => it.push({ ".github/wiki.yml": "\ndepth: wide\n" }), /line 2.*overview/s],
  ])("%s", async (_name, cause, advice) => {
    const app = setUp();
    cause(app.repository);
    expect(await app.run()).toMatchObject({ outcome: "failed" });
    const again = await app.run();
    expect(again).toMatchObject({ outcome: "failed", modelCalls: 0 });
    expect(again.writes.join()).not.toContain("check-runs");
    expect(app.checksOn()).toMatchObject([
      { conclusion: "neutral", output: { summary: expect.stringMatching(advice) } },
    ]);
  });

  it("a workflow change that an open pull request would have to cross; a merged branch is just made anew", async () => {
    const app = await withMergedWiki();
    const { repository } = app;
    repository.guardsWorkflows = true;
    repository.push({ ".github/workflows/ci.yml": "on: push\n", ...port(8080) });
    expect(await app.run()).toMatchObject({ outcome: "published" });

    repository.push({ ".github/workflows/ci.yml": "on: fork\n", [WIKI]: `${repository.read(WIKI)}\nBy hand.\n` });
    expect(await app.run()).toMatchObject({ outcome: "failed" });
    expect(app.checksOn()[0].output.summary).toContain("workflow change");
    expect(repository.openPulls).toHaveLength(1);
  });

  it("a refusing model, which is not paid again for the same commit", async () => {
    const app = setUp();
    claude.fault("refusal");
    expect(await app.run()).toMatchObject({ outcome: "failed", modelCalls: 1 });
    expect(await app.run()).toMatchObject({ outcome: "skipped", modelCalls: 0, writes: [] });
    expect(app.repository.head(BRANCH)).toBeUndefined();
  });

  it("an unknown reviewer or no drafts, which do not stop the pull request", async () => {
    const app = setUp({ files: { ".github/wiki.yml": "pullRequest:\n  reviewers: [nobody]\n  draft: true\n" } });
    app.repository.allowsDrafts = false;
    expect(await app.run()).toMatchObject({ outcome: "published" });
    expect(app.checksOn()[0].output.summary).toContain("`pullRequest.reviewers`");
  });
});

describe("nothing is written or spent for", () => {
  it.each([
    ["a fork", { settings: { fork: true } }],
    ["an archive", { settings: { archived: true } }],
    ["a repository without pull requests", { settings: { has_pull_requests: false } }],
    ["a stranger's installation", { variables: { WIKI_ALLOWED_OWNERS: "other" } }],
    ["enabled: false", { files: { ".github/wiki.yml": "enabled: false\n" } }],
    ["trigger: manual", { files: { ".github/wiki.yml": "trigger: manual\n" } }],
  ])("%s", async (_name, options) => {
    expect(await setUp(options).run()).toMatchObject({ outcome: "skipped", writes: [], modelCalls: 0 });
  });

  it("an empty repository, or a suspended installation", async () => {
    const app = setUp();
    app.repository.deleteBranch("main");
    expect(await app.run()).toMatchObject({ outcome: "skipped", detail: "The repository is empty.", writes: [] });
    app.repository.installation.suspend();
    expect(await app.run()).toMatchObject({ outcome: "skipped", detail: expect.stringContaining("no access") });
    app.repository.installation.unsuspend();
  });

  it("a daily wiki that is not yet due, unless someone asks", async () => {
    const app = await withMergedWiki({ files: { ".github/wiki.yml": "trigger: daily\ncheckRun: false\n" } });
    app.repository.push(port(8080));
    const early = await app.run();
    expect(early).toMatchObject({ outcome: "deferred", writes: [], modelCalls: 0 });
    expect(early.againInSeconds).toBeGreaterThan(86_000);

    await app.say("/wiki update");
    expect(await app.run()).toMatchObject({ outcome: "published" });
    expect(app.repository.checkRuns).toEqual([]);
  });
});
