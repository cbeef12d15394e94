import { describe, expect, it } from "vitest";
import { WikiError } from "../../../src/errors.ts";
import { BRANCH } from "../../../src/github/branch.ts";
import { claude, github, on, setUp, WIKI, withMergedWiki, withOpenWiki } from "../repository/harness.ts";
import { port } from "../repository/project.ts";

const lastReply = (app) => app.replies().at(-1).body;

describe("a command", () => {
  it("is acknowledged, and has one reply through retries, redelivery and a lost database", async () => {
    const app = setUp({ settings: { fork: true } });
    const comment = app.repository.comment(app.repository.openIssue(), "/wiki regenerate");
    github.fault("lost-answer", on("POST /comments"));
    await expect(app.receive(comment)).rejects.toMatchObject({ retryAfterSeconds: 5 });
    await app.receive(comment);
    expect(comment.reactions).toMatchObject([{ content: "eyes" }]);

    github.fault({ status: 502 }, on("POST /pulls"));
    expect(await app.run()).toMatchObject({ outcome: "retrying" });
    expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 0 });
    app.loseDatabase();
    await app.receive(comment);

    expect(await app.services.records.queuedCommands()).toEqual([]);
    expect(app.replies()).toMatchObject([{ body: expect.stringMatching(/^Opened \[#2\]/) }]);
  });

  it("from strangers starts nothing, and gets one refusal between them", async () => {
    const app = setUp();
    app.repository.roles.set("reader", "triage");
    await Promise.all(["reader", "stranger", "another"].map((by) => app.say("/wiki ask Why?", by)));
    await app.say("/wiki regenerate", "stranger");
    expect(app.replies()).toMatchObject([{ body: expect.stringContaining("write access") }]);
    expect(app.repository.comments.flatMap(({ reactions }) => reactions)).toEqual([]);
    expect(await app.services.records.queuedCommands()).toEqual([]);
  });

  it("that fails is finished with a reply, and does not swallow a push", async () => {
    const app = await withOpenWiki();
    app.repository.push(port(8080));
    await app.say("/wiki regenerate Appendix");
    expect(await app.run()).toMatchObject({ outcome: "failed" });
    expect(lastReply(app)).toContain("Key Modules");
    expect(app.services.records.requestedRuns).toBe(1);
    expect(await app.run()).toMatchObject({ outcome: "published" });
  });
});

describe("revise", () => {
  it("follows lines that have moved, answers in their thread, and is applied once", async () => {
    const app = await withOpenWiki();
    const lines = app.proposed().split("\n");
    const start = lines.findIndex((line) => line.includes("at most")) + 1;
    const comment = app.repository.reviewComment(app.pull, '/wiki revise Say "It is small."', { path: WIKI, start });
    const moved = app.proposed().replace("## Overview\n", `## Overview\n${"\nA person wrote this.\n".repeat(4)}`);
    app.repository.push({ [WIKI]: moved }, { branch: BRANCH });
    await app.receive(comment);

    github.fault("lost-answer", on("PATCH /git/refs/{ref}"));
    expect(await app.run()).toMatchObject({ outcome: "retrying" });
    expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 0 });
    expect(app.proposed()).toMatch(/at most 50 items.* says\. It is small\.\n/);
    expect(app.replies()).toMatchObject([{ review: { replyTo: comment.id }, body: expect.stringMatching(/^Updated/) }]);
    expect(app.pull.body).toMatch(/# Key Modules\n.*says\. <b>It is small\.<\/b> \| Revised on request/s);
  });

  it("brings in the default branch when it links to a file that the branch lacks", async () => {
    const app = await withOpenWiki();
    const head = app.repository.push({ "TODO.txt": "Nothing.\n" });
    await app.say('/wiki revise Say "See [the list](TODO.txt)."');
    await app.run();
    expect(app.proposed()).toContain("(../TODO.txt)");
    expect(app.repository.git.commit(app.pull.headSha).parents[1]).toBe(head);
  });

  it("stands although nothing is stale", async () => {
    const app = await withMergedWiki();
    await app.say('/wiki revise Say "It is small."');
    await app.run();
    app.repository.push({ "NOTES.txt": "more" });
    await app.run();
    expect(app.repository.openPulls).toHaveLength(1);
  });
});

it("cancel stops the run and those queued, publishes nothing, and does not come straight back", async () => {
  const app = setUp();
  await app.say("/wiki regenerate");
  await app.say("/wiki update");
  const controller = new AbortController();
  app.services.records.running = () => {
    controller.abort(new WikiError("cancelled", { problem: "Cancelled.", advice: "" }));
    return true;
  };
  const hold = claude.hold();
  const running = app.run({ controller });
  await hold.reached;
  await app.say("/wiki cancel");
  expect(await running).toMatchObject({ outcome: "cancelled" });
  hold.release();

  expect(await app.run()).toMatchObject({ outcome: "skipped", modelCalls: 0 });
  expect(app.replies().map(({ body }) => body.split(".")[0])).toEqual(["Cancelled", "Cancelled", "Cancelled"]);
  expect(app.checksOn()).toMatchObject([{ conclusion: "neutral", output: { title: "Cancelled" } }]);
  expect(app.repository.head(BRANCH)).toBeUndefined();
});

it("pause holds automatic runs until resume, and status tells of it", async () => {
  const app = await withMergedWiki();
  await app.say("/wiki status");
  expect(lastReply(app)).toContain("**current**");

  await app.say("/wiki pause");
  app.repository.push(port(8080));
  expect(await app.run()).toMatchObject({ outcome: "skipped", writes: [] });
  await app.say("/wiki status");
  expect(lastReply(app)).toMatch(/\*\*stale\*\*.*- Overview: .*\*\*paused\*\*.*\$0\.25 of \$10\.00/s);

  await app.say("/wiki resume");
  expect(app.services.records.requestedRuns).toBe(1);
  expect(await app.run()).toMatchObject({ outcome: "published" });
});

describe("ask", () => {
  it("answers with permalinks and no live mention, and a follow-up sees the end of a long thread", async () => {
    const app = setUp();
    const issue = app.repository.openIssue();
    for (let count = 0; count < 420; count++) app.repository.comment(issue, `Remark ${count}.`);
    await app.say("/wiki ask Where does it begin?");
    expect(lastReply(app)).toContain(`/blob/${app.repository.head()}/src/main.js#L4-L6`);
    expect(lastReply(app)).not.toContain("@octocat");

    await app.say("/wiki ask And then?");
    expect(claude.requests.at(-1).prompt).toMatch(/Remark 419.*Where does it begin.*It starts in.*And then/s);
    expect(claude.requests.at(-1).prompt).not.toContain("Remark 300");
    expect(app.replies()).toHaveLength(2);
  });

  it("on a line of the wiki sees that line, and answers in its thread", async () => {
    const app = await withOpenWiki();
    const start =
      app
        .proposed()
        .split("\n")
        .findIndex((line) => line.includes("at most")) + 1;
    const comment = await app.receive(app.repository.reviewComment(app.pull, "/wiki ask Why?", { path: WIKI, start }));
    expect(claude.requests.at(-1).prompt).toContain("keeps at most 50 items");
    expect(app.replies()).toMatchObject([{ review: { replyTo: comment.id } }]);
  });

  it("is retried a few times, and then says why it failed", async () => {
    const app = setUp();
    const outage = github.fault({ status: 503 }, { when: ({ route }) => route === "git", times: 100 });
    const comment = app.repository.comment(app.repository.openIssue(), "/wiki ask Why?");
    for (let attempt = 1; attempt < 4; attempt++) await expect(app.receive(comment)).rejects.toBeInstanceOf(WikiError);
    expect(lastReply(app)).toContain("Trying again");
    await app.receive(comment);
    outage.remove();
    expect(app.replies()).toMatchObject([{ body: expect.stringMatching(/ done -->$/) }]);
  });
});
