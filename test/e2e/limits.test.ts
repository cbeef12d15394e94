import { describe, expect, it } from "vitest";
import { createAuthor } from "../sandbox/author/author.ts";
import { billedUsd } from "../sandbox/claude/usage.ts";
import { once } from "../support/once.ts";
import { sharedWorld } from "./support/suite.ts";

const world = await sharedWorld({
  WIKI_MAX_RUN_USD: "0.35",
  WIKI_MAX_REPO_DAILY_USD: "0.6",
  WIKI_MAX_DAILY_USD: "1.2",
});
const { github, claude } = world;

// Each answer uses nearly all the output that it may. It costs about $0.22, of the $0.28 reserved for it.
const author = createAuthor();
claude.answer((request) => ({ thinking: "Hm. ".repeat(12_000), text: author(request) }));

const [failing, eager, ...others] = Array.from({ length: 6 }, () => world.project());

// One day's spending, in steps. Each runs once, after those before it, and returns what it saw at that moment,
// so the tests can run alone or in any order.
const reachRunLimit = once(async () => {
  failing.failModel("cut");
  await failing.run(() => github.install(failing.repository));
  return { summary: failing.check.output.summary, prompts: failing.prompts };
});

const reachRepositoryLimit = once(async () => {
  await reachRunLimit();
  await eager.expectRun("published", () => github.install(eager.repository));
  await eager.expectRun("published", () => eager.command("/wiki regenerate"));
  await eager.expectRun("deferred", () => eager.repository.comment(eager.pull, "/wiki regenerate"));
  return { reply: eager.botComments.at(-1).body, usd: billedUsd(eager.prompts) };
});

const reachDailyLimit = once(async () => {
  await reachRepositoryLimit();
  for (const project of others) await project.run(() => github.install(project.repository));
  const held = others.filter(({ repository }) => repository.pulls.length === 0);
  return { heldChecks: held.map(({ check }) => structuredClone(check)), usd: billedUsd(claude.requests) };
});

describe("the spend limits", () => {
  it("hold for a run, counting a call that failed", async () => {
    const { summary, prompts } = await reachRunLimit();
    expect(summary).toMatch(/spend limit for one run/);
    expect(prompts).toHaveLength(1);
  });

  it("hold for a repository", async () => {
    const { reply, usd } = await reachRepositoryLimit();
    expect(reply).toMatch(/spend limit for this repository/);
    expect(usd).toBeLessThanOrEqual(0.6);
  });

  it("hold for all repositories at once, and say so in the check run", async () => {
    const { heldChecks, usd } = await reachDailyLimit();
    const explanation = { conclusion: "neutral", output: { title: expect.stringContaining("spend limit") } };
    expect(heldChecks).toMatchObject([explanation, explanation]);
    expect(usd).toBeLessThanOrEqual(1.2);
  });

  it("let held work resume by itself once they are raised", async () => {
    await reachDailyLimit();
    await world.stack.app.stop();
    await world.restart({ WIKI_MAX_RUN_USD: "5", WIKI_MAX_REPO_DAILY_USD: "10", WIKI_MAX_DAILY_USD: "50" });
    for (const project of [failing, ...others]) await project.until(() => project.repository.pulls.length === 1);
    expect(await eager.replyTo(eager.repository.comments.at(-2))).toContain("/pull/1");
    expect(eager.prompts).toHaveLength(3);
  });
});
