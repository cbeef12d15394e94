import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

// These tests prove that nothing happened, which takes an idle server, so they run one at a time.
const { github } = world;
const { webhooks } = github;
const SPARSE_PAYLOADS = new URL("../../../fixtures/webhooks/", import.meta.url);

describe("deliveries", () => {
  it("are refused with a wrong signature, and do no harm when late, repeated or out of order", async () => {
    const project = await world.proposed();
    const pushes = webhooks.lose(() => [9, 10].map((length) => project.setConstant("CODE_LENGTH", length)));
    expect([400, 401]).toContain(await webhooks.deliver(pushes[1], "a wrong secret"));
    await world.idle();
    expect(project.runs).toHaveLength(1);

    for (const push of [pushes[1], pushes[0], pushes[1]]) await project.run(() => webhooks.deliver(push));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(10);
    expect(project.modelCalls).toEqual(["draft", "update"]);
    expect(project.runs[1].deliveryId).toBe(pushes[1].id);
  });

  it("start nothing for tags, other branches, deletions, bots, quotes, code or edited comments", async () => {
    const project = await world.proposed();
    const { repository, pull } = project;
    repository.moveRef("refs/tags/main", repository.head(), "maintainer");
    repository.push({ "src/new.js": "export const NEW = 1;\n" }, { branch: "feature" });
    repository.deleteBranch("feature");
    repository.roles.set("other[bot]", "write");
    repository.comment(pull, "/wiki regenerate", "other[bot]");
    for (const text of ["> /wiki regenerate", "```\n/wiki regenerate\n```", "`/wiki regenerate`", "/wikipedia"]) {
      repository.comment(pull, text);
    }
    repository.editComment(repository.comment(pull, "Looks good"), "/wiki regenerate");
    await world.idle();
    expect(project.runs).toHaveLength(1);
    expect(project.botComments).toEqual([]);
  });

  it("leave archived and empty repositories alone, until they have something to write to", async () => {
    const [archived, empty] = [world.project({ settings: { archived: true } }), world.project()];
    const first = empty.repository.head();
    empty.repository.deleteBranch("main");
    for (const { repository } of [archived, empty]) github.install(repository);
    await world.idle();
    for (const { repository, modelCalls } of [archived, empty]) {
      expect([repository.pulls, repository.checkRuns, modelCalls]).toEqual([[], [], []]);
    }
    await archived.expectRun("published", () => archived.repository.setArchived(false));
    await empty.expectRun("published", () => empty.repository.moveRef("refs/heads/main", first, "maintainer"));
  });

  it("run a redelivered command once", async () => {
    const project = await world.proposed();
    const [delivery] = webhooks.lose(() => project.repository.comment(project.pull, "/wiki regenerate"));
    await Promise.all([webhooks.deliver(delivery), webhooks.deliver(delivery)]);
    await world.idle();
    await webhooks.deliver(delivery);
    await world.idle();
    expect(project.modelCalls).toEqual(["draft", "draft"]);
    expect(project.botComments).toHaveLength(1);
  });

  it("let a stranger neither spend money nor make the bot post repeatedly", async () => {
    const project = await world.proposed({ settings: { private: false } });
    const { repository, pull } = project;
    repository.roles.set("triager", "triage");
    for (const author of ["stranger", "triager"]) {
      for (const text of ["regenerate", "ask What is CODE_LENGTH?", "revise Say: Mine.", "pause", "help"]) {
        repository.comment(pull, `/wiki ${text}`, author);
      }
      repository.press(project.check, "regenerate", author);
    }
    await world.idle();
    expect(project.modelCalls).toEqual(["draft"]);
    expect(project.botComments).toMatchObject([{ body: expect.stringContaining("write access") }]);
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
  });

  it.each(readdirSync(SPARSE_PAYLOADS))("are enough of a hint with only the fields of %s", async (file) => {
    const project = world.installed();
    const { event, payload } = JSON.parse(readFileSync(new URL(file, SPARSE_PAYLOADS), "utf8"));
    payload.installation.id = project.repository.installation.id;
    if (payload.repository) payload.repository.id = project.repository.id;
    await project.expectRun("published", () => webhooks.send(event, payload));
  });

  it("are all accepted from GitHub's published examples", async () => {
    const heard = ["installation", "installation_repositories", ...github.app.events];
    const events = createRequire(import.meta.url)("@octokit/webhooks-examples").filter(({ name }) =>
      heard.includes(name),
    );
    const deliveries = [];
    for (const { name, examples } of events) {
      deliveries.push(...examples.map((example) => webhooks.send(name, example)));
      await webhooks.settled();
    }
    await world.idle();
    expect(events).toHaveLength(heard.length);
    expect(deliveries.filter(({ status }) => !(status >= 200 && status < 300))).toEqual([]);
  });
});

describe("the operator's routes", () => {
  it("report health, and count work without naming a repository", async () => {
    await world.proposed();
    expect((await fetch(`${world.stack.app.url}/healthz`)).status).toBe(200);
    const metrics = await world.metrics();
    expect(metrics).toMatch(/^wikiwright_runs_total\{outcome="published"\} [1-9]/m);
    expect(metrics).toMatch(/^wikiwright_spend_usd_total 0\.\d+/m);
    expect(metrics).not.toMatch(/shortlink|owner-p/);
  });
});
