import { describe, expect, it } from "vitest";
import { WIKI } from "../support/project.ts";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const CORRECTION = "Codes are never reused.";

const sectionsOf = (wiki) => wiki.split(/^(?=## )/m);
const lineOf = (wiki, text) => wiki.split("\n").findIndex((line) => line.includes(text)) + 1;

describe.concurrent("commands that write", () => {
  it("get eyes at once and one reply, edited in place, whatever their case and spacing", async () => {
    const project = await world.proposed();
    const stream = project.holdModel();
    const comment = project.repository.comment(project.pull, "Thanks.\r\n\r\n /Wiki   REGENERATE \r\n");
    await stream.reached;
    expect(comment.reactions).toMatchObject([{ content: "eyes" }]);
    expect(project.botComments).toHaveLength(1);
    const whileWorking = project.botComments[0].body;
    stream.release();
    expect(await project.replyTo(comment)).not.toBe(whileWorking);
    expect(project.botComments).toHaveLength(1);
  });

  it("regenerate one section, and leave every byte of the others", async () => {
    const project = await world.proposed();
    const before = sectionsOf(project.proposal);
    await project.command("/wiki regenerate key modules");
    const changed = sectionsOf(project.proposal).filter((section) => !before.includes(section));
    expect(changed).toEqual([expect.stringMatching(/^## Key Modules/)]);
    expect(await project.command("/wiki regenerate Colophon")).toMatch(/Overview.*Architecture/s);
  });

  it("keep a revision through a merge, an update and a regenerate", async () => {
    const project = await world.proposed();
    await project.command(`/wiki revise Say: ${CORRECTION}`);
    expect(project.proposal).toContain(` ${CORRECTION}`);
    await project.run(() => project.repository.merge(project.pull, "squash"));
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    const before = project.proposal;

    await project.command("/wiki regenerate");
    const prose = project.proposal.replace(/^\[\/\/\]:.*$/gm, "");
    expect(project.proposal).not.toBe(before);
    expect(prose.split(CORRECTION)).toHaveLength(2);
    expect(statedValue(prose, "CODE_LENGTH")).toBe(9);
  });

  it("revise the lines of a review comment, and answer in its thread", async () => {
    const project = await world.proposed();
    const where = { path: WIKI, start: lineOf(project.proposal, "MAX_BODY_BYTES") };
    const root = project.repository.reviewComment(project.pull, "Is this all?", where);
    await project.replyTo(project.repository.replyInThread(root, `/wiki revise Say: ${CORRECTION}`));
    expect(project.proposal).toMatch(new RegExp(`MAX_BODY_BYTES.* ${CORRECTION}`));
    expect(project.botComments).toMatchObject([{ review: { replyTo: root.id } }]);
  });

  it("pass on the model's reason for declining a revision", async () => {
    const project = await world.proposed();
    const { headSha } = project.pull;
    expect(await project.command("/wiki revise Order a pizza")).toContain("not about this page");
    expect(project.pull.headSha).toBe(headSha);
  });

  it("are all carried out when they come in a burst with pushes", async () => {
    const project = await world.proposed();
    const sentences = ["Codes are short.", "Links are kept in a journal."];
    const comments = sentences.map((sentence) =>
      project.repository.comment(project.pull, `/wiki revise Say: ${sentence}`),
    );
    project.setConstant("LIFETIME_DAYS", 30);
    await Promise.all(comments.map((comment) => project.replyTo(comment)));
    await project.until(() => statedValue(project.proposal, "LIFETIME_DAYS") === 30);
    for (const sentence of sentences) expect(project.proposal).toContain(` ${sentence}`);
  });

  it("are carried out even where the thread is locked", async () => {
    const project = await world.proposed();
    project.pull.isLocked = true;
    await project.expectRun("published", () => project.repository.comment(project.pull, "/wiki regenerate"));
    expect(project.modelCalls).toEqual(["draft", "draft"]);
  });
});

describe.concurrent("/wiki ask", () => {
  it("reads the code with tools, cites it, and sees the end of a long thread", async () => {
    const project = world.installed();
    const { repository } = project;
    const issue = repository.openIssue();
    world.github.webhooks.lose(() => {
      for (let count = 0; count < 230; count++) repository.comment(issue, `Remark ${count}.`);
    });
    const answer = await project.command("/wiki ask What is LIFETIME_DAYS?", issue);
    expect(answer).toContain(`${repository.webUrl}/blob/${repository.head()}/src/links/service.js#L3) is 90.`);

    expect(await project.command("/wiki ask And MAX_RETRIES?", issue)).toMatch(/unclear from the provided files/i);
    expect(project.prompts.at(-1).prompt).toMatch(/Remark 229\..*What is LIFETIME_DAYS.*is 90\./s);
    expect(project.prompts.at(-1).prompt).not.toContain("Remark 0.");
  });

  it("posts no live mention or closing keyword, and lets no tool read credentials", async () => {
    const project = world.installed({ files: { ".env": "PASSPHRASE=open-sesame\n" } });
    const tools = [
      { name: "read_file", input: { path: ".env" } },
      { name: "search", input: { query: "PASSPHRASE" } },
    ];
    const text = "Ask @maintainer about [`CODE_LENGTH`](src/links/code.js#L3), which fixes #1.";
    world.claude.answer(({ toolResults }) => (toolResults.length > 0 ? text : { tools }), { when: project.isMyPrompt });
    const reply = await project.command("/wiki ask Who knows?");
    expect(reply).toContain("CODE_LENGTH");
    expect(reply.replace(/`[^`]*`/g, "")).not.toMatch(/@maintainer|fixes #1/);
    expect(project.prompts.at(-1).toolResults).toHaveLength(2);
    expect(JSON.stringify(project.prompts)).not.toContain("open-sesame");
  });
});

describe.concurrent("commands that steer", () => {
  it("cancel a generation: the stream is dropped, nothing is published, and update starts again", async () => {
    const project = world.project();
    const stream = project.holdModel();
    await project.expectRun("cancelled", async () => {
      world.github.install(project.repository);
      await stream.reached;
      expect(await project.command("/wiki cancel")).toMatch(/cancelled/i);
    });
    await project.until(() => !project.prompts[0].isOpen);
    expect(project.repository.pulls).toEqual([]);
    expect(project.check.conclusion).toBe("neutral");
    expect(await project.command("/wiki cancel")).toMatch(/nothing/i);

    await project.command("/wiki update");
    expect(project.proposal).toContain("## Overview");
  });

  it("pause and resume automatic runs, with status telling why the wiki is stale", async () => {
    const project = await world.merged();
    expect(await project.command("/wiki status")).toMatch(/current.*published.*\$0\.\d+ of \$10/s);
    await project.command("/wiki pause");
    await project.expectRun("skipped", () => project.setConstant("CODE_LENGTH", 9));
    expect(await project.command("/wiki status")).toMatch(/stale.*code\.js.*paused/s);
    expect(project.modelCalls).toEqual(["draft"]);

    await project.expectRun("published", () => project.command("/wiki resume"));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
  });

  it("help, and suggest a command for a typo", async () => {
    const project = world.installed();
    const help = await project.command("/wiki help");
    for (const name of ["regenerate", "update", "revise", "ask", "cancel", "pause", "resume", "status"]) {
      expect(help).toContain(`/wiki ${name}`);
    }
    expect(await project.command("/wiki regenrate")).toMatch(/did you mean.*regenerate/i);
    expect(project.modelCalls).toEqual([]);
  });
});
