import { existsSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const { github } = world;

async function expectUpdates(project) {
  project.setConstant("CODE_LENGTH", 9);
  await project.until(
    () => project.repository.openPulls.length > 0 && statedValue(project.proposal, "CODE_LENGTH") === 9,
  );
  expect(project.repository.pulls).toHaveLength(1);
}

describe.concurrent("a repository keeps its one pull request", () => {
  it("when it is renamed", async () => {
    const project = await world.proposed();
    project.repository.rename(`renamed-${project.tag}`);
    await expectUpdates(project);
    expect(project.proposal).toContain(`/renamed-${project.tag}/blob/${project.repository.head()}/`);
    expect(project.modelCalls).toEqual(["draft", "update"]);
  });

  it("when it is renamed in the middle of a run", async () => {
    const project = await world.proposed();
    project.failGitHub(/^POST .*git\/trees/, { before: () => project.repository.rename(`renamed-${project.tag}`) });
    await expectUpdates(project);
  });

  it("when it is transferred to another installation", async () => {
    const [project, neighbour] = await Promise.all([world.proposed(), world.proposed()]);
    project.repository.transfer(neighbour.repository.owner);
    await expectUpdates(project);
    expect(project.modelCalls).toEqual(["draft", "update"]);
  });

  it("when it gets a new default branch", async () => {
    const project = await world.proposed();
    project.repository.push({ "test/more.test.js": "// More.\n" }, { branch: "trunk" });
    await project.run(() => project.repository.setDefaultBranch("trunk"));
    expect(project.pull.base).toBe("trunk");
    await expectUpdates(project);
  });

  it("when the App is suspended for a while, and catches up afterwards", async () => {
    const project = await world.proposed();
    const { installation } = project.repository;
    installation.suspend();
    await github.webhooks.settled();
    project.setConstant("CODE_LENGTH", 9);
    await project.expectRun("published", () => installation.unsuspend());
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });

  it("when it is archived in the middle of a run, and revived", async () => {
    const project = await world.proposed();
    project.failGitHub(/^POST .*git\/trees/, { before: () => project.repository.setArchived(true) });
    await project.run(() => project.setConstant("CODE_LENGTH", 9));
    await project.expectRun("published", () => project.repository.setArchived(false));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
    expect(project.hangingChecks).toEqual([]);
  });
});

describe.concurrent("cached code and records are deleted", () => {
  it.each([
    ["on uninstalling", (repository) => repository.installation.uninstall()],
    ["on removing the repository", (repository) => repository.installation.remove(repository)],
  ])("%s", async (_, leave) => {
    const project = await world.proposed();
    const { repository } = project;
    const folder = join(world.stack.dataDir, "repositories", String(repository.id));
    await project.command("/wiki pause");
    expect(existsSync(folder)).toBe(true);
    leave(repository);
    await project.until(() => !existsSync(folder));

    await project.run(() => github.install(repository));
    expect(await project.command("/wiki status")).toContain("paused");
    expect(repository.pulls).toHaveLength(1);
  });
});

describe("installing on many repositories", () => {
  it("starts only the most recently active, and the others on their next push or command", async () => {
    const idle = Array.from({ length: 120 }, () => github.createRepository({ owner: "large" }));
    const projects = Array.from({ length: 4 }, () => world.project({ owner: "large" }));
    const repositories = [...idle, ...projects.map(({ repository }) => repository)];
    for (const [index, repository] of repositories.entries()) {
      repository.pushedAt = new Date(Date.UTC(2025, 0, index)).toISOString();
    }
    github.install(...repositories);
    await world.idle();
    expect(projects.map(({ repository }) => repository.pulls.length)).toEqual([0, 0, 1, 1]);

    await projects[0].expectRun("published", () => projects[0].setConstant("CODE_LENGTH", 9));
    await projects[1].command("/wiki update");
    expect(projects.map(({ repository }) => repository.pulls.length)).toEqual([1, 1, 1, 1]);
  });
});
