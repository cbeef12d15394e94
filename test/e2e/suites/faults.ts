import { describe, expect, it } from "vitest";
import { createAuthor } from "../../sandbox/author/author.ts";
import { BRANCH } from "../support/project.ts";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const { github, claude } = world;

function expectOneWholeWiki(project) {
  expect(project.repository.pulls).toHaveLength(1);
  expect(project.proposal).toMatch(/## Notable Details[\s\S]*says draft \d+\./);
  expect(project.repository.git.commitsBetween(project.repository.head(), project.pull.headSha)).toHaveLength(1);
  expect(project.check.conclusion).toBe("success");
  expect(project.hangingChecks).toEqual([]);
}

describe.concurrent("GitHub trouble that passes is survived, and the draft paid for once", () => {
  it.each([
    ["a 500 on the token", /access_tokens/, { status: 500 }],
    ["a 503 from git", /^git$/, { status: 503 }, 2],
    ["a token that expires before a fetch", /^git$/, "expired-token"],
    ["a token that expires mid-run", /^POST .*git\/trees/, "expired-token"],
    ["the primary rate limit", /^POST .*git\/commits/, { rateLimit: "primary", seconds: 2 }],
    ["a secondary rate limit", /^POST .*pulls$/, { rateLimit: "secondary", seconds: 2 }],
    ["a dropped connection", /^POST .*pulls$/, "dropped"],
    ["a lost answer to a new branch", /^POST .*git\/refs/, "lost-answer"],
    ["a lost answer to a new pull request", /^POST .*pulls$/, "dropped-answer"],
    ["a lost answer to a new check run", /^POST .*check-runs$/, "lost-answer"],
  ])("%s", async (_, route, fault, times = 1) => {
    const project = world.project();
    const rule = project.failGitHub(route, fault, times);
    await project.run(() => github.install(project.repository));
    expect(rule.hits).toBeGreaterThan(0);
    expectOneWholeWiki(project);
    expect(project.modelCalls).toEqual(["draft"]);
    expect(project.pull.body).toContain("1 model call");
  });

  it('"already exists" while the list is still empty', async () => {
    const project = world.project();
    project.failGitHub(/^POST .*pulls$/, "lost-answer");
    project.repository.laggingPullLists = 2;
    await project.run(() => github.install(project.repository));
    expect(project.requests).toContainEqual(
      expect.objectContaining({ route: expect.stringMatching(/pulls$/), status: 422 }),
    );
    expectOneWholeWiki(project);
  });

  it("a lost answer to a command's reply", async () => {
    const project = await world.proposed();
    project.failGitHub(/^POST .*comments$/, "lost-answer");
    await project.command("/wiki regenerate");
    expect(project.botComments).toHaveLength(1);
    expect(project.modelCalls).toEqual(["draft", "draft"]);
  });

  it("a branch in the merge queue", async () => {
    const project = await world.proposed();
    const { repository } = project;
    repository.lockedBranches.add(BRANCH);
    project.setConstant("CODE_LENGTH", 9);
    await project.until(() => project.runs.length > 1);
    expect(project.runs[1].detail).toMatch(/merge queue/);
    repository.lockedBranches.clear();
    repository.merge(project.pull, "squash");
    await project.command("/wiki update");
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });
});

describe.concurrent("a refusal is reported once with its mend, and the draft is kept for afterwards", () => {
  it.each([
    [
      "a ruleset",
      /ruleset/,
      (repository) => repository.rules.push({ type: "creation", branches: /./ }),
      (repository) => repository.rules.pop(),
    ],
    [
      "a branch in the way",
      /wikiwright-update\/old/,
      (repository) => repository.push({ a: "1" }, { branch: `${BRANCH}/old` }),
      (repository) => repository.deleteBranch(`${BRANCH}/old`),
    ],
  ])("%s", async (_, explanation, refuse, mend) => {
    const project = world.project();
    refuse(project.repository);
    await project.expectRun("failed", () => github.install(project.repository));
    expect(project.repository.checkRuns).toMatchObject([{ conclusion: "neutral" }]);
    expect(project.check.output.summary).toMatch(explanation);

    mend(project.repository);
    await project.command("/wiki update");
    expect(project.proposal).toContain("## Overview");
    expect(project.modelCalls).toEqual(["draft"]);
  });

  it("source that cannot be read, for which the model is not called", async () => {
    const project = world.project();
    project.failGitHub(/^git$/, { status: 451, message: "Repository access blocked." }, Infinity);
    github.install(project.repository);
    await project.until(() => project.check?.conclusion === "neutral");
    expect(project.modelCalls).toEqual([]);
  });
});

describe.concurrent("what GitHub refuses but can be done without", () => {
  it("drafts, an unknown reviewer and check runs", async () => {
    const project = world.project({ config: "pullRequest: { draft: true, reviewers: [nobody] }" });
    project.repository.allowsDrafts = false;
    await project.expectRun("published", () => delete github.install(project.repository).permissions.checks);
    expect(project.pull).toMatchObject({ draft: false, reviewers: [] });
  });

  it("moving the merged branch across a workflow change", async () => {
    const project = await world.merged();
    project.repository.guardsWorkflows = true;
    await project.run(() => project.repository.push({ ".github/workflows/release.yml": "name: Release\n" }));
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });
});

describe.concurrent("the model", () => {
  it.each([
    ["overloaded", 3],
    ["overloaded-mid-stream", 1],
    ["cut", 1],
    ["unfinished", 1],
    [{ status: 429, retryAfter: 1 }, 1],
  ])("is asked again after %j", async (fault, times) => {
    const project = world.project();
    project.failModel(fault, times);
    await project.expectRun("published", () => github.install(project.repository));
    expect(project.prompts).toHaveLength(times + 1);
    expectOneWholeWiki(project);
  });

  it.each([
    ["refusal", /refused/],
    ["max_tokens", /max_tokens/],
    [{ status: 401 }, /ANTHROPIC_API_KEY/],
  ])("has nothing published after %j", async (fault, explanation) => {
    const project = world.project();
    project.failModel(fault, Infinity);
    await project.expectRun("failed", () => github.install(project.repository));
    expect(project.repository.head(BRANCH)).toBeUndefined();
    expect(project.check.conclusion).toBe("neutral");
    expect(project.check.output.summary.replaceAll("\\", "")).toMatch(explanation);
    expect(project.prompts).toHaveLength(1);
  });

  it("costs a bounded amount when it always answers nonsense", async () => {
    const project = world.project();
    claude.answer("Bananas.", { when: project.isMyPrompt });
    await project.expectRun("failed", () => github.install(project.repository));
    expect(project.repository.pulls).toEqual([]);
    expect(project.prompts.length).toBeLessThanOrEqual(2);
  });

  it("has its unasked thinking, its preamble and its fence left out", async () => {
    const project = world.project();
    const author = createAuthor();
    const wrap = (request) => ({
      thinking: "Pondering.",
      text: `Here is the wiki:\n\n\`\`\`markdown\n${author(request)}\n\`\`\``,
    });
    claude.answer(wrap, { when: project.isMyPrompt });
    await project.expectRun("published", () => github.install(project.repository));
    expect(project.proposal).not.toMatch(/Pondering|Here is|```markdown/);
    expectOneWholeWiki(project);
  });
});
