import { afterEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { WikiError } from "../../../src/errors.ts";
import { BRANCH } from "../../../src/github/branch.ts";
import { commitMessage } from "../../../src/workers/repository/pull-request/commit-message.ts";
import { claude, github, on, setUp, withMergedWiki, withOpenWiki } from "./harness.ts";
import { port } from "./project.ts";

const lastReply = (app) => app.replies().at(-1).body;
const config = (settings) => ({ ".github/wiki.yml": `pullRequest: ${JSON.stringify(settings)}\n` });

afterEach(() => {
  github.tokens.lag = {};
  vi.useRealTimers();
});

describe("a new token that GitHub refuses", () => {
  const tokensFor = ({ repository }) =>
    github.tokens.issued.filter((token) => token.repositories?.includes(repository));

  it.each([{ api: 1 }, { api: 1, status: 401 }, { git: 1 }])("is waited for: %j", async (lag) => {
    const app = setUp();
    github.tokens.lag = lag;
    vi.setSystemTime(Date.now());
    await app.say("/wiki update");
    expect(await app.run()).toMatchObject({ outcome: "published" });
    expect(lastReply(app)).toMatch(/^Opened/);
    expect(tokensFor(app)).toHaveLength(1);
  });

  it.each([
    [{ api: Infinity }, "skipped"],
    [{ git: Infinity }, "failed"],
  ])("for longer is tried later, and believed after a minute: %j", async (lag, outcome) => {
    const app = setUp();
    github.tokens.lag = lag;
    await app.services.github.repository(app.repository.installation.id, app.repository.id).token();
    vi.setSystemTime(Date.now() + 10_000);
    expect(await app.run()).toMatchObject({ outcome: "retrying" });
    if (lag.api) await expect(app.say("/wiki help")).rejects.toMatchObject({ retryAfterSeconds: 5 });
    vi.setSystemTime(Date.now() + 60_000);
    expect(await app.run()).toMatchObject({ outcome });
    expect(tokensFor(app)).toHaveLength(1);
  });
});

describe("a run", () => {
  it("that the provider refused says why and how to try again, and does not hold its commit back", async () => {
    const app = setUp();
    claude.fault("monthly-cap");
    expect(await app.run()).toMatchObject({ outcome: "failed", modelCalls: 1 });
    expect(app.checksOn()[0].output.summary).toMatch(/monthly API usage.*restarts.*any issue.*Regenerate/s);
    expect(await app.run()).toMatchObject({ outcome: "published" });
    expect(app.checksOn()).toMatchObject([{ conclusion: "success" }]);
  });

  it("goes on past its last attempt only if that attempt finished an answer", async () => {
    const app = setUp();
    github.fault({ status: 503 }, on("POST /git/trees", 2));
    expect(await app.run({ isLastAttempt: true })).toMatchObject({ outcome: "retrying", hasProgressed: true });
    expect(await app.run({ isLastAttempt: true })).toMatchObject({ outcome: "failed", hasProgressed: false });
  });

  it("that meets a bug gives its commit and cost along with the bug", async () => {
    const app = setUp();
    const bug = new TypeError("A bug.");
    const { set } = app.services.records.notes;
    app.services.records.notes.set = (key, value) =>
      key.endsWith("pendingState") ? Promise.reject(bug) : set(key, value);
    const commit = app.repository.head();
    expect(await app.run()).toMatchObject({ outcome: "failed", bug, commit, usage: { calls: 1 } });
    expect(app.hanging()).toEqual([]);
  });
});

describe("reviewers", () => {
  it("who can be asked are, and each refusal names its cause", async () => {
    const app = await withOpenWiki({ files: config({ reviewers: ["acme/docs", "nobody", "@maintainer"] }) });
    expect(app.pull.reviewers).toEqual(["maintainer"]);
    expect(app.checksOn()[0].output.summary).toMatch(/`acme\/docs`.*Members.*`nobody`.*collaborators/s);
  });

  it("may be a team once the App may read members", async () => {
    const app = setUp({ files: config({ reviewers: ["acme/docs", "maintainer"] }) });
    const { permissions } = app.repository.installation;
    permissions.members = "read";
    onTestFinished(() => void delete permissions.members);
    await app.run();
    expect(app.repository.openPulls[0].reviewers).toEqual(["maintainer", "docs"]);
  });
});

describe("a question", () => {
  it.each([
    ["cancel", new WikiError("cancelled", { problem: "Cancelled.", advice: "" }), /^Cancelled.* done -->$/s],
    ["shutdown", new Error("The worker is leaving."), /restarting.* working -->$/s],
  ])("stops on %s", async (name, reason, reply) => {
    const app = setUp();
    const controller = new AbortController();
    const hold = claude.hold();
    const comment = app.repository.comment(app.repository.openIssue(), "/wiki ask Why?");
    const asking = app.receive(comment, controller.signal).catch((error) => error);
    await hold.reached;
    controller.abort(reason);
    hold.release();
    expect(await asking).toBe(name === "cancel" ? comment : reason);
    expect(lastReply(app)).toMatch(reply);
  });

  it("that a spend limit stops says to ask again", async () => {
    const app = setUp();
    const details = { problem: "Today's $10 is spent.", advice: "Raise it.", retryAfterSeconds: 7200 };
    app.services.records.reserve = () => Promise.reject(new WikiError("spend-limit", details));
    await app.say("/wiki ask Why?");
    expect(lastReply(app)).toMatch(/again in about 2 hours.* done -->$/s);
  });
});

it("a pause, and its end, outlive the database", async () => {
  const app = setUp();
  await app.say("/wiki pause");
  await app.say("/wiki pause");
  expect(lastReply(app)).not.toContain("refused");
  app.loseDatabase();
  expect(await app.run()).toMatchObject({ outcome: "skipped", writes: [] });
  await app.say("/wiki resume");
  app.loseDatabase();
  expect(await app.run()).toMatchObject({ outcome: "published" });
});

describe("commits and titles", () => {
  const tip = ({ repository }) => repository.git.commit(repository.head(BRANCH));

  it("keep every line within commitlint's 100 characters, and name a deep wiki's page", () => {
    const reasons = [{ text: "@scope/name fixes #12 and #13 ".repeat(9) }];
    const changes = ["docs/WIKI.md", "docs/wiki/http.md"].map((page) => ({ page, section: "Overview", reasons }));
    const facts = { source: "a".repeat(64), model: `arn:${"x".repeat(120)}`, path: "docs/WIKI.md", changes };
    const message = commitMessage("docs: update the wiki", facts);
    expect(message.split("\n").filter((line) => line.length > 100)).toEqual([]);
    expect(message).toMatch(/^- Overview: .*\n- http\.md, Overview: /m);
    expect(message).not.toMatch(/@scope|#1/);
  });

  it("are signed off by their author", async () => {
    const { message, author, committer } = tip(await withOpenWiki({ files: config({ signOff: true }) }));
    expect(message.trimEnd()).toContain(`\nModel: claude-sonnet-4-6\nSigned-off-by: ${author.name} <${author.email}>`);
    expect(committer.name).toBe("GitHub");
  });

  it("follow a change of prefix, unless a person chose the title", async () => {
    const app = await withOpenWiki();
    for (const [commitPrefix, title] of [
      ["chore(wiki)", "chore(wiki): add a wiki"],
      ["[docs]", "[docs] add a wiki"],
      ["", "Add a wiki"],
    ]) {
      app.repository.push(config({ commitPrefix }));
      await app.run();
      expect(app.pull.title).toBe(title);
    }
    app.pull.title = "ABC-12: add a wiki";
    await app.run();
    expect(app.pull.title).toBe("ABC-12: add a wiki");
  });

  it("with an earlier prefix are still ours when all record of them is lost", async () => {
    const app = await withMergedWiki({ files: config({ commitPrefix: "chore:" }) });
    app.repository.push(port(8080));
    github.fault({ status: 503 }, on("POST /pulls"));
    await app.run();
    expect(tip(app).message).toMatch(/^chore: update the wiki\n/);
    app.loseDatabase();
    app.repository.push(config({ commitPrefix: "build:" }));
    expect(await app.run()).toMatchObject({ outcome: "published" });
    app.repository.push(port(3000));
    expect(await app.run()).toMatchObject({ outcome: "closed" });
  });
});
