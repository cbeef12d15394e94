import { describe, expect, it } from "vitest";
import { runnersOf } from "../../sandbox/processes.ts";
import { world } from "./world.ts";

describe("a runner's crash", () => {
  it("leaves the server up, and costs its job one attempt", async () => {
    const { app } = world.stack;
    const project = world.project();
    const stream = project.holdModel();
    await project.expectRun("published", async () => {
      world.github.install(project.repository);
      await stream.reached;
      for (const pid of runnersOf(app.pid)) process.kill(pid, "SIGKILL");
    });
    expect(project.runs.map(({ outcome }) => outcome)).toEqual(["retrying", "published"]);
    expect(project.hangingChecks).toEqual([]);
    expect(await world.metrics()).toMatch(/^wikiwright_runner_crashes_total 1$/m);
    await project.until(() => runnersOf(app.pid).length === 0);
  });
});
