import { describe, expect, it, onTestFinished } from "vitest";
import { statedValue } from "./support/shortlink.ts";
import { World } from "./support/world.ts";

async function startWorld(settings) {
  const world = await World.start(settings);
  onTestFinished(async () => {
    await world.close();
    expect(world.problems()).toEqual([]);
  });
  return world;
}

describe("the operator's settings", { timeout: 600_000 }, () => {
  it("fold 20 quick pushes into one run", async () => {
    const world = await startWorld({ WIKI_DEBOUNCE_SECONDS: "5" });
    const project = await world.proposed();
    await project.run(() => {
      for (let length = 11; length <= 30; length++) project.setConstant("CODE_LENGTH", length);
    });
    await world.idle();
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(30);
    expect(project.runs).toHaveLength(2);
    expect(await world.metrics()).toContain('wikiwright_queue_jobs{queue="runs",state="scheduled"} 0\n');
  });

  it("keep other owners out, delay no command, and end an endless stream", async () => {
    const settings = { WIKI_ALLOWED_OWNERS: "Friend", WIKI_DEBOUNCE_SECONDS: "3600", WIKI_DEADLINE_SECONDS: "8" };
    const world = await startWorld(settings);
    const [friend, stranger] = [world.installed({ owner: "friend" }), world.project()];
    world.github.install(stranger.repository);
    stranger.repository.comment(stranger.repository.openIssue(), "/wiki regenerate");

    const pings = friend.failModel("pings");
    friend.setConstant("CODE_LENGTH", 9);
    // On a busy machine the deadline can pass before the model is even called.
    while (pings.hits === 0) expect(await friend.command("/wiki update")).toMatch(/\b8 s/);
    await friend.until(() => !friend.prompts[0].isOpen);
    expect(friend.check.conclusion).toBe("neutral");
    expect(friend.repository.pulls).toEqual([]);
    expect(stranger.requests).toEqual([]);
  });

  it("catch a lost install and a lost push on the timer, here with no model at all", async () => {
    const world = await startWorld({ WIKI_RECONCILE_SECONDS: "2", WIKI_MODEL: "none" });
    const project = world.installed();
    await project.until(() => project.repository.pulls.length > 0);
    expect(project.proposal).toMatch(/without a model/);

    const rename = (manifest) => manifest.replace('"start"', '"serve"');
    world.github.webhooks.lose(() => project.edit("package.json", rename));
    await project.until(() => project.proposal.includes("npm run serve"));
    expect(world.claude.requests).toEqual([]);
  });
});
