import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createHold } from "../sandbox/rules.ts";
import { BRANCH, WIKI } from "./support/project.ts";
import { statedValue } from "./support/shortlink.ts";
import { sharedWorld } from "./support/suite.ts";

const world = await sharedWorld();
const { github, stack } = world;
const DATABASE = join(stack.dataDir, "database");
const WRITES = [/^POST .*check-runs$/, /^POST .*git\/commits/, /^POST .*git\/refs/, /^POST .*pulls$/];

/** Starts a first wiki for each step, and stops it there: GitHub has made the write, and the App never hears so. */
async function stopAtEveryStep() {
  const stopped = [undefined, /^git$/, ...WRITES].map((route) => {
    const project = world.project();
    const hold = route ? createHold() : project.holdModel();
    if (route) project.failGitHub(route, { after: hold.wait });
    github.install(project.repository);
    return { project, hold };
  });
  await Promise.all(stopped.map(({ hold }) => hold.reached));
  return stopped.map(({ project }) => project);
}

async function expectConverged(project, length = 8) {
  const { repository } = project;
  const isCurrent = () => repository.openPulls.length > 0 && statedValue(project.proposal, "CODE_LENGTH") === length;
  await project.until(
    () => isCurrent() && project.hangingChecks.length === 0 && project.check?.conclusion === "success",
  );
  expect(repository.pulls).toHaveLength(1);
}

describe("after a restart, every repository converges on one pull request and no hanging check run", () => {
  it("from kill -9 at any step, without paying again for a finished draft", async () => {
    const projects = await stopAtEveryStep();
    await stack.app.stop("SIGKILL");
    await world.restart();
    for (const project of projects) await expectConverged(project);
    for (const project of projects.slice(-3)) expect(project.modelCalls).toEqual(["draft"]);
  });

  it("from kill -9 with the database lost, and pushes and installs missed meanwhile", async () => {
    const [edited, declined, missed] = [await world.proposed(), await world.proposed(), world.project()];
    const projects = await stopAtEveryStep();
    await stack.app.stop("SIGKILL");
    rmSync(DATABASE, { recursive: true });
    const theirs = edited.edit(WIKI, (wiki) => `${wiki}\nWe wrote this.\n`, BRANCH);
    declined.repository.close(declined.pull);
    github.install(missed.repository);
    for (const project of [...projects, edited, declined, missed]) project.setConstant("CODE_LENGTH", 9);

    await world.restart();
    for (const project of [...projects, edited, missed]) await expectConverged(project, 9);
    expect(edited.repository.git.isAncestor(theirs, edited.pull.headSha)).toBe(true);
    expect(edited.modelCalls).toEqual(["draft", "update"]);
    expect(declined.repository.pulls).toMatchObject([{ state: "closed" }]);
  });

  it("from SIGTERM, which lets a running job finish and keeps the commands that arrive meanwhile", async () => {
    const [draining, waiting] = [world.project(), await world.proposed()];
    const stream = draining.holdModel();
    github.install(draining.repository);
    await stream.reached;
    const exit = stack.app.stop("SIGTERM");
    await draining.until(() => stack.app.log.some(({ msg }) => msg.startsWith("Stopping")));
    const command = waiting.repository.comment(waiting.pull, "/wiki regenerate");
    await github.webhooks.settled();
    stream.release();
    expect(await exit).toBe(0);
    await expectConverged(draining);

    await world.restart();
    await waiting.replyTo(command);
    expect(waiting.modelCalls).toEqual(["draft", "draft"]);
  });
});
