import { describe, expect, it, onTestFinished } from "vitest";
import { createAuthor } from "../sandbox/author/author.ts";
import { billedUsd } from "../sandbox/claude/usage.ts";
import { statedValue } from "./support/shortlink.ts";
import { World } from "./support/world.ts";

/** An answer that uses nearly all the output it may, and so costs about $0.23 each time it is given. */
const RAMBLING = { thinking: "Hm. ".repeat(13_000) };

async function startWorld(settings) {
  const world = await World.start(settings);
  onTestFinished(async () => {
    await world.close();
    expect(world.problems()).toEqual([]);
  });
  return world;
}

describe("the operator's limits", () => {
  it("on spending hold for a repository and for all, and held work resumes when they are raised", async () => {
    const world = await startWorld({ WIKI_MAX_REPO_DAILY_USD: "0.6", WIKI_MAX_DAILY_USD: "1.1" });
    const author = createAuthor();
    const costly = world.claude.answer((request) => ({ ...RAMBLING, text: author(request) }));
    const eager = await world.proposed();
    await eager.command("/wiki regenerate");
    await eager.expectRun("deferred", () => eager.repository.comment(eager.pull, "/wiki regenerate"));
    expect(eager.botComments.at(-1).body).toMatch(/spend limit.*this repository/);
    expect(billedUsd(eager.prompts)).toBeLessThanOrEqual(0.6);

    const others = [world.project(), world.project(), world.project(), world.project()];
    await Promise.all(others.map((project) => project.run(() => world.github.install(project.repository))));
    const held = others.filter(({ repository }) => repository.pulls.length === 0);
    expect(held).toHaveLength(2);
    for (const { check } of held)
      expect(check).toMatchObject({ conclusion: "neutral", output: { title: expect.stringMatching(/spend limit/) } });
    expect(billedUsd(world.claude.requests)).toBeLessThanOrEqual(1.1);

    costly.remove();
    await world.stack.app.stop();
    await world.restart({ WIKI_MAX_REPO_DAILY_USD: "10", WIKI_MAX_DAILY_USD: "50" });
    for (const project of held) await project.until(() => project.repository.pulls.length === 1);
    await eager.until(() => eager.prompts.length === 3);
  });

  it("on one run count failed calls, end an endless stream, and keep other owners out", async () => {
    const settings = { WIKI_MAX_RUN_USD: "0.35", WIKI_DEADLINE_SECONDS: "15", WIKI_ALLOWED_OWNERS: "Friend" };
    const world = await startWorld(settings);
    const [failing, endless, stranger] = ["friend", "friend", "stranger"].map((owner) => world.project({ owner }));
    world.claude.answer({ ...RAMBLING, text: "Never whole." }, { when: failing.isMyPrompt });
    failing.failModel("cut", Infinity);
    endless.failModel("pings");
    for (const { repository } of [failing, endless, stranger]) world.github.install(repository);
    stranger.repository.comment(stranger.repository.openIssue(), "/wiki regenerate");

    await failing.until(() => failing.check?.conclusion);
    expect(failing.check.output.summary).toMatch(/spend limit for one run/);
    expect(failing.prompts).toHaveLength(1);

    await endless.until(() => endless.check?.conclusion && !endless.prompts[0].isOpen);
    expect(endless.check.output.summary).toMatch(/15 s/);
    expect([failing, endless, stranger].flatMap(({ repository }) => repository.pulls)).toEqual([]);
    expect(stranger.requests).toEqual([]);
  });

  it("on waiting fold 20 quick pushes into one run, and never delay a command", async () => {
    const world = await startWorld({ WIKI_DEBOUNCE_SECONDS: "3600" });
    const project = await world.proposed();
    for (let length = 11; length <= 30; length++) project.setConstant("CODE_LENGTH", length);
    await world.idle();
    expect(await world.metrics()).toContain('wikiwright_queue_jobs{queue="runs",state="scheduled"} 1\n');

    await project.command("/wiki update");
    await world.idle();
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(30);
    expect(project.runs).toHaveLength(2);
    expect(await world.metrics()).toContain('wikiwright_queue_jobs{queue="runs",state="scheduled"} 0\n');
  });

  it("on reconciling catch a lost push and a lost install, here with no model at all", async () => {
    const world = await startWorld({ WIKI_RECONCILE_SECONDS: "2", WIKI_MODEL: "none" });
    const project = world.project();
    await project.expectRun("published", () =>
      world.github.webhooks.lose(() => world.github.install(project.repository)),
    );
    expect(project.proposal).toMatch(/without a model/);

    const rename = (manifest) => manifest.replace('"start"', '"serve"');
    world.github.webhooks.lose(() => project.edit("package.json", rename));
    await project.until(() => project.proposal.includes("npm run serve"));
    expect(world.claude.requests).toEqual([]);
  });
});
