import { describe, expect, it } from "vitest";
import { WIKI } from "../support/project.ts";
import { CONSTANTS, statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const proseLines = (wiki) => wiki.split("\n").filter((line) => !line.startsWith("[//]:"));

describe.concurrent("a push", () => {
  it("that the wiki never spoke of costs no model call and no pull request", async () => {
    const project = await world.merged();
    await project.expectRun("unchanged", () => {
      project.repository.push({ "test/more.test.js": "// More.\n", "package-lock.json": "{}\n" });
      project.edit(CONSTANTS.CODE_LENGTH, (text) => `// This moves the cited lines down.\n\n${text}`);
    });
    expect(project.modelCalls).toEqual(["draft"]);
    expect(project.repository.pulls).toHaveLength(1);
  });

  it("that changes a cited value changes one paragraph, and the pull request says why, for all it holds", async () => {
    const project = await world.merged();
    const before = proseLines(project.repository.read(WIKI));
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    const first = project.repository.head();
    expect(proseLines(project.proposal).filter((line) => !before.includes(line))).toEqual([
      expect.stringMatching(/CODE_LENGTH.* is set to 9/),
    ]);

    await project.expectRun("published", () => project.setConstant("LIFETIME_DAYS", 30));
    const rows = project.pull.body.split("\n").filter((line) => line.startsWith("|"));
    expect(rows).toContainEqual(expect.stringMatching(new RegExp(`CODE_LENGTH is set to <del>8</del>.*${first}`)));
    expect(rows).toContainEqual(expect.stringContaining(project.repository.head()));
    expect(project.modelCalls).toEqual(["draft", "update", "update"]);
    expect(project.repository.pulls).toHaveLength(2);
  });

  it("that leaves the wiki true is paid for once", async () => {
    const project = await world.merged();
    await project.expectRun("unchanged", () =>
      project.edit(CONSTANTS.CODE_LENGTH, (text) => text.replace("sha256", "sha512")),
    );
    await project.expectRun("unchanged", () => project.repository.push({ "test/more.test.js": "// More.\n" }));
    expect(project.modelCalls).toEqual(["draft", "update"]);
    expect(project.repository.pulls).toHaveLength(1);
  });

  it("that only renames a linked file mends the link without the model", async () => {
    const project = await world.merged();
    const { repository } = project;
    const main = repository.read("src/main.js");
    const journal = repository.read("src/store/journal.js");
    const renamed = { "src/store/journal.js": null, "src/store/log.js": journal };
    await project.run(() => repository.push({ ...renamed, "src/main.js": main.replace("journal.js", "log.js") }));
    expect(project.modelCalls).toEqual(["draft"]);
    expect(project.proposal).toContain("src/store/log.js#L");
    expect(project.proposal).not.toContain("journal.js");
  });

  it("that lands while the model writes is caught up with, and leaves no check run hanging", async () => {
    const project = world.project();
    const stream = project.holdModel();
    world.github.install(project.repository);
    await stream.reached;
    project.setConstant("CODE_LENGTH", 9);
    stream.release();
    await project.until(() => project.check?.conclusion === "success");
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
    expect(project.hangingChecks).toEqual([]);
    expect(project.modelCalls).toEqual(["draft", "update"]);
  });

  it("cannot make the bot mention anyone or close an issue, by file name or commit message", async () => {
    const project = await world.merged();
    const { repository } = project;
    const path = "src/links/fixes #1 @maintainer (x).js";
    const moved = {
      [CONSTANTS.CODE_LENGTH]: null,
      [path]: repository.read(CONSTANTS.CODE_LENGTH).replace("= 8", "= 9"),
    };
    await project.expectRun("published", () => repository.push(moved, { message: "Closes #1, thanks @maintainer" }));
    const shown = [project.pull.body, project.check.output.summary].join("\n").replace(/`[^`\n]*`/g, "");
    for (const text of [shown, repository.git.commit(project.pull.headSha).message]) {
      expect(text).not.toMatch(/@maintainer|(fixes|closes) #1/i);
    }
    expect(project.proposal).toContain("src/links/fixes%20%231%20");
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });

  it("that rewrites history still brings the wiki up to date", async () => {
    const project = await world.merged();
    const { repository } = project;
    await project.expectRun("published", () => {
      world.github.webhooks.lose(() => project.setConstant("CODE_LENGTH", 9));
      const { tree } = repository.git.commit(repository.head());
      repository.moveRef(
        "refs/heads/main",
        repository.writeCommit(tree, [], "Start again", "maintainer"),
        "maintainer",
      );
    });
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
    expect(repository.isMergeable(project.pull)).toBe(true);
  });

  it("that reverts the code has the bot close its pull request, saying why, and propose again when it returns", async () => {
    const project = await world.merged();
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    const { pull } = project;
    await project.expectRun("closed", () => project.setConstant("CODE_LENGTH", 8));
    expect(pull.state).toBe("closed");
    expect(project.botComments).toMatchObject([{ issueNumber: pull.number, body: expect.stringMatching(/reverted/) }]);

    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });
});

describe.concurrent("a change of configuration", () => {
  it("moves a proposed wiki to its new path", async () => {
    const project = await world.proposed();
    await project.expectRun("published", () => project.edit(".github/wiki.yml", (text) => `${text}path: GUIDE.md\n`));
    expect(project.repository.changedPaths(project.pull)).toEqual(["GUIDE.md"]);
  });

  it("adds the pages of a deep wiki to a merged one, without writing the front page again", async () => {
    const project = await world.merged();
    const front = proseLines(project.repository.read(WIKI)).filter((line) => line.includes("says draft"));
    await project.expectRun("published", () => project.edit(".github/wiki.yml", (text) => `${text}depth: deep\n`));
    expect(project.repository.changedPaths(project.pull).length).toBeGreaterThan(2);
    expect(proseLines(project.proposal)).toEqual(expect.arrayContaining(front));
  });
});

describe.concurrent("a pull request's fate", () => {
  it.each(["merge", "squash", "rebase"])("after a %s, the next update starts afresh from the head", async (method) => {
    const project = await world.proposed();
    const { repository } = project;
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    await project.expectRun("unchanged", () => repository.merge(project.pull, method));
    if (method === "rebase") repository.deleteBranch(repository.pulls[0].branch);

    await project.expectRun("published", () => project.setConstant("LIFETIME_DAYS", 30));
    expect(repository.git.commit(project.pull.headSha).parents).toEqual([repository.head()]);
    expect(["CODE_LENGTH", "LIFETIME_DAYS"].map((name) => statedValue(project.proposal, name))).toEqual([9, 30]);
    expect(project.modelCalls).toEqual(["draft", "update", "update"]);
  });

  it("a closed first one keeps the bot quiet until someone asks", async () => {
    const project = await world.proposed();
    project.repository.close(project.pull);
    await project.expectRun("skipped", () => project.setConstant("CODE_LENGTH", 9));
    expect(project.modelCalls).toEqual(["draft"]);
    await project.command("/wiki update");
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });

  it("a closed update is not proposed again until something else goes stale", async () => {
    const project = await world.merged();
    const { repository } = project;
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    const { pull } = project;
    repository.close(pull);
    repository.deleteBranch(pull.branch);
    await project.run(() => repository.push({ "test/more.test.js": "// More.\n" }));
    expect(repository.openPulls).toEqual([]);
    expect(project.modelCalls).toEqual(["draft", "update"]);

    await project.expectRun("published", () => project.setConstant("LIFETIME_DAYS", 30));
    expect(statedValue(project.proposal, "LIFETIME_DAYS")).toBe(30);
  });

  it("one that is merged while the model writes is followed by a new one", async () => {
    const project = await world.proposed();
    const stream = project.holdModel();
    project.setConstant("CODE_LENGTH", 9);
    await stream.reached;
    project.repository.merge(project.pull, "squash");
    stream.release();
    await project.until(() => project.repository.openPulls.length > 0);
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
    expect(project.repository.isMergeable(project.pull)).toBe(true);
  });

  it("one that is closed while the model writes stays closed", async () => {
    const project = await world.proposed();
    const stream = project.holdModel();
    await project.run(async () => {
      project.setConstant("CODE_LENGTH", 9);
      await stream.reached;
      project.repository.close(project.pull);
      stream.release();
    });
    expect(project.repository.pulls).toMatchObject([{ state: "closed" }]);
  });
});

describe.concurrent("a schedule", () => {
  it.each([
    ["daily", "deferred"],
    ["manual", "skipped"],
  ])("of %s holds pushes back, and /wiki update passes it", async (trigger, outcome) => {
    const project = await world.merged();
    project.edit(".github/wiki.yml", (text) => `${text}trigger: ${trigger}\n`);
    await project.expectRun(outcome, () => project.setConstant("CODE_LENGTH", 9));
    expect(project.modelCalls).toEqual(["draft"]);
    await project.command("/wiki update");
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });
});
