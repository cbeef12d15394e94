import { describe, expect, it } from "vitest";
import { restCallsOf } from "../support/calls.ts";
import { gitCalls, world } from "./world.ts";

const { github } = world;

describe("GitHub's allowance", () => {
  it("is spent sparingly: 15 REST calls for a first wiki, and 6 for a push that changes nothing", async () => {
    const { repository } = world.project();
    const first = await restCallsOf(world, () => github.install(repository));
    const idle = await restCallsOf(world, () => repository.push({ "test/more.test.js": "// More.\n" }));
    expect(repository.pulls).toHaveLength(1);
    expect(first.calls.length).toBeLessThanOrEqual(15);
    expect(idle.calls.length).toBeLessThanOrEqual(6);
  });
});

describe("a push that changes nothing", () => {
  it("starts at most 10 git processes, with the pull request open or merged", async () => {
    const project = await world.proposed();
    const { repository } = project;
    async function expectFewCalls(name: string): Promise<void> {
      await world.idle();
      const push = () => repository.push({ [`test/${name}.test.js`]: "// More.\n" });
      const calls = await gitCalls.during(() => project.expectRun("unchanged", push));
      expect(calls).toContain("fetch");
      expect(calls.length, calls.join()).toBeLessThanOrEqual(10);
    }
    await expectFewCalls("open");
    github.webhooks.lose(() => repository.merge(project.pull, "squash"));
    await expectFewCalls("merged");
  });
});
