import { describe, expect, it } from "vitest";
import { createAuthor } from "../../sandbox/author/author.ts";
import { BRANCH, WIKI } from "../support/project.ts";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const { github, claude } = world;

describe.concurrent("the main job", () => {
  it("goes from install through push, command and merge", async () => {
    const project = world.project({ files: { ".github/wiki.yml": null }, settings: { topics: ["short-urls"] } });
    const { repository } = project;
    const source = repository.head();
    await project.expectRun("published", () => github.install(repository));

    expect(repository.head()).toBe(source);
    expect(repository.changedPaths(project.pull)).toEqual([WIKI]);
    expect(project.pull).toMatchObject({ branch: BRANCH, base: "main", author: github.bot });
    expect(project.prompts[0].prompt).toContain("short-urls");
    expect(project.proposal).toMatch(/^# shortlink/);
    expect(project.proposal).toMatch(
      /## Overview.*## Architecture.*```mermaid.*## Key Modules.*## Getting Started.*## Notable Details/s,
    );
    expect(project.proposal).toContain(`${repository.webUrl}/blob/${source}/src/links/code.js#L3`);
    expect(project.pull.body).toMatch(
      /^A small project.*Merging.*Closing.*claude-sonnet-4-6.*<details>.*\$0\.\d+.*\/wiki/s,
    );
    expect(project.pull.body).toContain(source);
    expect(project.check).toMatchObject({ name: "Wiki", conclusion: "success" });
    expect(repository.checkRuns.find((check) => check.head_sha === project.pull.headSha).output.title).toMatch(
      /checked/,
    );
    // GitHub signs a commit only when the App names no author of its own.
    expect(repository.git.commit(project.pull.headSha).committer.name).toBe("GitHub");

    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 10));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(10);

    const before = project.proposal;
    expect(await project.command("/wiki regenerate")).toContain(`/pull/${project.pull.number}`);
    const wiki = project.proposal;
    expect(wiki).not.toBe(before);

    const paid = project.prompts.length;
    await project.expectRun("unchanged", () => repository.merge(project.pull));
    expect(repository.read(WIKI)).toBe(wiki);
    expect(repository.pulls).toHaveLength(1);
    expect(project.prompts).toHaveLength(paid);
    expect(project.hangingChecks).toEqual([]);
  });

  it("shows the wiki growing in the check run, then each step with its time", async () => {
    const project = world.project();
    const stream = project.holdModel();
    await project.expectRun("published", async () => {
      github.install(project.repository);
      const preview = await project.until(() => project.check?.output.text);
      expect(project.check.status).toBe("in_progress");
      expect(preview).toContain("Overview");
      expect(preview).not.toContain("Notable Details");
      stream.release();
    });
    expect(project.check.output.summary).toMatch(/Writing[^|]*\| [\d.]+ s/);
  });

  it("serves a repository that is added to an installation later, with SHA-256 ids, a huge file and a branch like release/2.x", async () => {
    const { repository } = await world.proposed();
    const added = await world.proposed({
      owner: repository.owner,
      objectFormat: "sha256",
      files: { "src/data.js": "// A line.\n".repeat(200_000) },
      defaultBranch: "release/2.x",
    });
    expect(added.repository.installation).toBe(repository.installation);
    expect(added.pull.base).toBe("release/2.x");
    expect(statedValue(added.proposal, "CODE_LENGTH")).toBe(8);
  });

  it("regenerates from the check run's button, its re-run and its suite's re-run", async () => {
    const project = await world.proposed();
    const { repository } = project;
    await project.expectRun("published", () => repository.press(project.check, "regenerate"));
    await project.expectRun("published", () => repository.rerun(project.check));
    await project.expectRun("published", () => repository.rerunSuite(project.check));
    expect(project.modelCalls).toEqual(["draft", "draft", "draft", "draft"]);
  });

  it("gives a fork a wiki only on command", async () => {
    const project = world.project({ settings: { fork: true } });
    await project.expectRun("skipped", () => github.install(project.repository));
    expect(project.modelCalls).toEqual([]);
    await project.command("/wiki regenerate");
    expect(project.proposal).toContain("## Overview");
  });

  it("keeps secrets from the model, and the model's inventions from the wiki", async () => {
    const secret = ["ghp", "A1b2C3d4".repeat(5).slice(0, 36)].join("_");
    const files = { ".env": "PASSPHRASE=open-sesame\n", "src/client.js": `export const token = "${secret}";\n` };
    const project = world.project({ files });
    const invention = "Requests pass [`authenticate`](src/http/auth.js#L1-L9) first.";
    const author = createAuthor();
    const embellish = (request) =>
      author(request).replace("## Architecture", `$&\n\n${invention}\n\n<script>x()</script>`);
    claude.answer(embellish, { when: project.isMyPrompt, times: 1 });
    await project.expectRun("published", () => github.install(project.repository));

    expect(project.prompts[0].prompt).toContain("src/client.js");
    expect(JSON.stringify(project.prompts)).not.toMatch(new RegExp(`${secret}|open-sesame`));
    expect(project.modelCalls).toEqual(["draft", "repair"]);
    expect(project.proposal).not.toMatch(/authenticate|<script/);
    expect(project.pull.body).toContain("src/http/auth.js");
  });
});

describe.concurrent(".github/wiki.yml", () => {
  it("sets the path, the sections and the pull request's dress", async () => {
    const pullRequest = "{ title: Our wiki, labels: [docs], reviewers: [maintainer], draft: true }";
    const config = `path: GUIDE.md\nsections: [Overview, Architecture]\ncheckRun: false\npullRequest: ${pullRequest}`;
    const { repository, pull } = await world.proposed({ config });
    expect(repository.changedPaths(pull)).toEqual(["GUIDE.md"]);
    expect(repository.read("GUIDE.md", BRANCH).match(/^## .*/gm)).toEqual(["## Overview", "## Architecture"]);
    expect(pull).toMatchObject({ title: "Our wiki", labels: ["docs"], reviewers: ["maintainer"], draft: true });
    expect(repository.checkRuns).toEqual([]);
  });

  it.each([
    ["a wrong value", { config: "depth: shallow" }, /line 2.*depth.*overview.*deep|depth.*line 2.*overview.*deep/is],
    ["a path into .github", { config: "path: .github/workflows/x.md" }, /path.*Markdown/s],
    ["a path through a symlink", { files: { docs: { symlink: ".github" } } }, /symlink|symbolic link/],
  ])("reports %s in a neutral check run, and pays nothing", async (_, options, explanation) => {
    const project = world.project(options);
    await project.expectRun("failed", () => github.install(project.repository));
    expect(project.check.conclusion).toBe("neutral");
    expect(project.check.output.summary).toMatch(explanation);
    expect(project.modelCalls).toEqual([]);
    expect(project.repository.pulls).toEqual([]);
  });

  it("can switch everything off", async () => {
    const project = world.project({ config: "enabled: false" });
    await project.expectRun("skipped", () => github.install(project.repository));
    expect([project.modelCalls, project.repository.pulls, project.repository.checkRuns]).toEqual([[], [], []]);
  });
});
