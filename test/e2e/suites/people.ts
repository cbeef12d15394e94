import { describe, expect, it } from "vitest";
import { BRANCH, WIKI } from "../support/project.ts";
import { statedValue } from "../support/shortlink.ts";
import { world } from "./world.ts";

const WORDS = "We  run *one* instance,\nand restart it on Sundays.";

const addWords = (wiki) => wiki.replace("## Key Modules", `${WORDS}\n\n$&`);
const withoutParagraph = (wiki, name) => wiki.replace(new RegExp(`^For .*\`${name}\`.*\n\n?`, "m"), "");

describe.concurrent("people's words", () => {
  it.each(["main", BRANCH])(
    "on %s survive an update and a regenerate, in place, and so do their deletions",
    async (branch) => {
      const project = await (branch === "main" ? world.merged() : world.proposed());
      project.edit(WIKI, (wiki) => withoutParagraph(addWords(wiki), "MAX_BODY_BYTES"), branch);
      project.setConstant("CODE_LENGTH", 9);
      await project.until(() => statedValue(project.repository.openPulls[0] && project.proposal, "CODE_LENGTH") === 9);
      const updated = project.proposal;
      await project.command("/wiki regenerate");

      expect(project.proposal).not.toBe(updated);
      for (const wiki of [updated, project.proposal]) {
        expect(wiki).toContain(`${WORDS}\n\n## Key Modules`);
        expect(wiki).not.toContain("MAX_BODY_BYTES");
      }
    },
  );

  it("that name code which is gone are pointed out, and left", async () => {
    const project = await world.merged({ files: { "src/legacy.js": "// Unused.\n" } });
    const sentence = "The importer lives in `src/legacy.js`.";
    await project.run(() => project.edit(WIKI, (wiki) => wiki.replace("## Key Modules", `${sentence}\n\n$&`)));
    await project.run(() => project.repository.push({ "src/legacy.js": null }));
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(project.proposal).toContain(sentence);
    expect(project.pull.body).toContain("src/legacy.js");
  });

  it("in a wiki that the bot did not write are kept whole, with the generated sections after them", async () => {
    const theirs = `# Our notes\n\n${WORDS}\n`;
    const { proposal } = await world.proposed({ files: { [WIKI]: theirs } });
    expect(proposal.slice(0, theirs.length)).toBe(theirs);
    expect(proposal).toContain("## Architecture");
  });

  it("do not include rewrapping or CRLF, which are neither edits nor undone", async () => {
    const project = await world.merged();
    const reformat = (wiki) => wiki.replaceAll(", says draft", ",\nsays draft").replaceAll("\n", "\r\n");
    await project.expectRun("unchanged", () => project.edit(WIKI, reformat));
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
    expect(project.proposal).toContain("is set to 90,\r\nsays draft");
    expect(project.proposal).not.toMatch(/[^\r]\n/);
  });

  it("in the pull request's title, and below its body, are kept", async () => {
    const project = await world.proposed();
    Object.assign(project.pull, {
      title: "Docs at last",
      body: `${project.pull.body}\r\n\r\nApproved by the docs team.`,
    });
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(project.pull).toMatchObject({ title: "Docs at last", body: expect.stringMatching(/docs team\.$/) });
  });
});

describe.concurrent("people's commits", () => {
  const isKept = ({ repository, pull }, sha) => repository.git.isAncestor(sha, pull.headSha);

  it("are kept when one lands between the bot's read and its write, with no second payment", async () => {
    const project = await world.proposed();
    let theirs = "";
    project.failGitHub(/^PATCH .*git\/refs/, { before: () => (theirs = project.edit(WIKI, addWords, BRANCH)) });
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(isKept(project, theirs)).toBe(true);
    expect(project.proposal).toContain(WORDS);
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(9);
    expect(project.modelCalls).toEqual(["draft", "update"]);
  });

  it("are kept, other files too, when the default branch's wiki conflicts with the pull request", async () => {
    const project = await world.merged();
    const { repository } = project;
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    const theirs = repository.push({ "docs/notes.txt": "Mine.\n" }, { branch: BRANCH });
    await project.run(() => {
      project.edit(WIKI, (wiki) => wiki.replace(/^For .*`CODE_LENGTH`.*$/m, "Codes are as short as we dare."));
      expect(repository.isMergeable(project.pull)).toBe(false);
    });

    expect(isKept(project, theirs)).toBe(true);
    repository.merge(project.pull);
    expect(repository.read(WIKI)).toContain("Codes are as short as we dare.");
    expect(repository.read("docs/notes.txt")).toBe("Mine.\n");
    expect(repository.read("src/links/code.js")).toContain("CODE_LENGTH = 9");
  });

  it('are built on after "Update branch", and after a rebase by hand', async () => {
    const project = await world.proposed();
    const { repository } = project;
    world.github.webhooks.lose(() => repository.push({ "test/more.test.js": "// More.\n" }));
    const parents = [project.pull.headSha, repository.head()];
    const merge = repository.writeCommit(repository.git.mergedTree(...parents), parents, "Merge main", "maintainer");
    repository.moveRef(`refs/heads/${BRANCH}`, merge, "maintainer");
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(isKept(project, merge)).toBe(true);

    const rebased = repository.push(
      { [WIKI]: addWords(project.proposal) },
      { branch: BRANCH, onto: repository.head() },
    );
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 10));
    expect(isKept(project, rebased)).toBe(true);
    expect(project.proposal).toContain(WORDS);
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(10);
  });

  it("are kept on a branch of the bot's name that was there first", async () => {
    const project = world.project();
    const theirs = project.repository.push({ "src/experiment.js": "// Mine.\n" }, { branch: BRANCH });
    await project.run(() => world.github.install(project.repository));
    expect(project.repository.git.isAncestor(theirs, project.repository.head(BRANCH))).toBe(true);
  });

  it("keep the pull request open when the code is reverted", async () => {
    const project = await world.merged();
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    const theirs = project.edit(WIKI, addWords, BRANCH);
    await project.run(() => project.setConstant("CODE_LENGTH", 8));
    expect(isKept(project, theirs)).toBe(true);
    expect(project.proposal).toContain(WORDS);
    expect(statedValue(project.proposal, "CODE_LENGTH")).toBe(8);
  });

  it("are kept when pushed to the branch after its pull request was squashed", async () => {
    const project = await world.merged();
    const theirs = project.edit(WIKI, addWords, BRANCH);
    await project.expectRun("published", () => project.setConstant("CODE_LENGTH", 9));
    expect(isKept(project, theirs)).toBe(true);
    expect(project.proposal).toContain(WORDS);
    expect(project.repository.isMergeable(project.pull)).toBe(true);
  });
});
