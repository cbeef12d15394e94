import { describe, expect, it } from "vitest";
import { BRANCH } from "../../../src/github/branch.ts";
import { github, on, setUp, WIKI, withMergedWiki, withOpenWiki } from "./harness.ts";
import { limit, port } from "./project.ts";

const BY_HAND = "A person wrote this.";

async function withOpenUpdate() {
  const app = await withMergedWiki();
  const cause = app.repository.push(port(8080));
  expect(await app.run()).toMatchObject({ outcome: "published" });
  return { ...app, cause, pull: app.repository.openPulls[0] };
}

const isOnBranch = ({ repository }, commit: string) => repository.git.isAncestor(commit, repository.head(BRANCH));
const parentsOfTip = ({ repository }) => repository.git.commit(repository.head(BRANCH)).parents;

describe("the first wiki", () => {
  it("is one pull request with its checks, in few calls; a push that changes nothing is nearly silent", async () => {
    const config = "pullRequest:\n  labels: [docs]\n  reviewers: [maintainer]\n  draft: true\n";
    const app = setUp({ files: { ".github/wiki.yml": config } });
    const { repository } = app;
    for (const text of ["a", "b", "c"]) repository.push({ "NOTES.txt": text });
    const first = await app.run();
    const [pull] = repository.pulls;

    expect(first).toMatchObject({ outcome: "published", commit: repository.head(), modelCalls: 1 });
    expect(first.rest.filter(({ route }) => !/^PATCH .*check-runs/.test(route)).length).toBeLessThanOrEqual(15);
    expect(pull).toMatchObject({ title: "docs: add a wiki", labels: ["docs"], reviewers: ["maintainer"], draft: true });
    expect(pull.body).toMatch(/^Counts visits to a site\./);
    expect(repository.changedPaths(pull)).toEqual([WIKI]);
    expect(app.checksOn()).toMatchObject([{ conclusion: "success" }]);
    expect(app.checksOn()[0].output.summary).toMatch(/Writing \| [\d.]+ s/);
    expect(app.checksOn(pull.headSha)[0].output.title).toMatch(/^[1-9]\d* references checked/);
    expect(await app.run()).toMatchObject({ outcome: "unchanged", writes: [] });

    repository.push({ "NOTES.txt": "d" });
    app.restart();
    const quiet = await app.run();
    expect(quiet).toMatchObject({ modelCalls: 0, writes: ["POST /repos/{owner}/{repo}/check-runs"] });
    expect(quiet.rest.length).toBeLessThanOrEqual(6);
  });

  it.each(["merge", "rebase"])("is left alone after a %s, until it goes stale", async (method) => {
    const app = await withOpenWiki();
    app.repository.merge(app.pull, method);
    expect(await app.run()).toMatchObject({ outcome: "unchanged", modelCalls: 0 });

    const cause = app.repository.push(port(8080));
    await app.run();
    expect(parentsOfTip(app)).toEqual([cause]);
    expect(app.proposed()).toContain("port 8080");
  });

  it("once closed, stays declined without the database, until someone asks", async () => {
    const app = await withOpenWiki();
    app.repository.close(app.pull);
    app.repository.push(port(8080));
    app.loseDatabase();
    expect(await app.run()).toMatchObject({ outcome: "skipped", writes: [], modelCalls: 0 });

    await app.say("/wiki update");
    await app.run();
    expect(app.repository.openPulls).toHaveLength(1);
  });

  it("stays deleted", async () => {
    const app = await withMergedWiki();
    app.repository.push({ [WIKI]: null });
    expect(await app.run()).toMatchObject({ outcome: "skipped", modelCalls: 0 });
  });

  it("moves with the configured path", async () => {
    const app = await withOpenWiki();
    app.repository.push({ ".github/wiki.yml": "path: GUIDE.md\n" });
    await app.run();
    expect(app.repository.changedPaths(app.pull)).toEqual(["GUIDE.md"]);
  });
});

describe("an update", () => {
  it("explains every change so far, and is withdrawn when they are reverted", async () => {
    const app = await withOpenUpdate();
    const { repository, pull } = app;
    const [tip, second] = [pull.headSha, repository.push(limit(99))];
    await app.run();
    expect(parentsOfTip(app)).toEqual([tip]);
    expect(pull.body).toMatch(new RegExp(`# Overview\\n.*\\n.*\\n.*\\n.*${app.cause}`));
    expect(pull.body).toMatch(new RegExp(`# Key Modules\\n.*\\n.*\\n.*\\n.*${second}`));

    repository.push({ ...port(3000), ...limit(50) });
    expect(await app.run()).toMatchObject({ outcome: "closed", modelCalls: 0 });
    expect(app.replies()).toMatchObject([{ issueNumber: pull.number, body: expect.stringContaining("reverted") }]);

    repository.push(port(8080));
    expect(await app.run()).toMatchObject({ outcome: "published" });
  });

  it("stays open on a revert once a person has committed to it, even by amending ours", async () => {
    const app = await withOpenUpdate();
    const amended = { branch: BRANCH, onto: app.cause, message: "docs: update the wiki", by: github.bot };
    app.repository.push({ [WIKI]: `${app.proposed()}\n${BY_HAND}\n` }, amended);
    app.repository.push(port(3000));
    await app.run();
    expect(app.pull.state).toBe("open");
    expect(app.proposed()).toContain(BY_HAND);
    expect(app.proposed()).toContain("port 3000");
  });

  it("once closed, waits for something else to go stale", async () => {
    const app = await withOpenUpdate();
    app.repository.close(app.pull);
    app.repository.push({ "NOTES.txt": "more" });
    app.loseDatabase();
    expect(await app.run()).toMatchObject({ outcome: "skipped", modelCalls: 0 });

    app.repository.push({ "src/store.js": "export function maxItems() {\n  return 50 * 1;\n}\n" });
    expect(await app.run()).toMatchObject({ outcome: "skipped", modelCalls: 1 });

    app.repository.push(limit(99));
    expect(await app.run()).toMatchObject({ outcome: "published" });
  });

  it("that needs a model when there is none leaves a neutral check that says what is stale", async () => {
    const app = await withMergedWiki();
    app.services.environment.WIKI_MODEL = "none";
    app.repository.push(port(8080));
    expect(await app.run()).toMatchObject({ outcome: "unchanged" });
    const summary = expect.stringMatching(/Still stale.*- Overview: /s);
    expect(app.checksOn()).toMatchObject([{ conclusion: "neutral", output: { summary } }]);
  });

  it("is not pushed to a pull request that was closed while it was being written", async () => {
    const app = await withOpenWiki();
    const tip = app.pull.headSha;
    app.repository.push(port(8080));
    github.fault({ before: () => app.repository.close(app.pull) }, on("GET /pulls/{pull_number}"));
    expect(await app.run()).toMatchObject({ outcome: "skipped" });
    expect(app.repository.head(BRANCH)).toBe(tip);
    expect(app.hanging()).toEqual([]);
  });
});

describe("people's commits", () => {
  it("survive landing between our read and our write, at no more cost", async () => {
    const app = await withOpenWiki();
    app.repository.push(port(8080));
    const before = () => app.repository.push({ [WIKI]: `${app.proposed()}\n${BY_HAND}\n` }, { branch: BRANCH });
    github.fault({ before }, on("PATCH /git/refs/{ref}"));
    expect(await app.run()).toMatchObject({ outcome: "published", modelCalls: 1 });
    expect(app.proposed()).toContain(BY_HAND);
    expect(app.proposed()).toContain("port 8080");
    expect(app.pull.body).toContain("2 model calls");
  });

  it.each(["closed", "squashed"])("survive on the branch of a pull request that was %s", async (fate) => {
    const app = await withOpenUpdate();
    if (fate === "squashed") app.repository.merge(app.pull, "squash");
    const theirs = app.repository.push({ "extra.txt": BY_HAND }, { branch: BRANCH });
    if (fate === "closed") app.repository.close(app.pull);
    await app.run();
    expect(app.repository.openPulls).toEqual([]);

    app.repository.push(limit(99));
    await app.run();
    const [next] = app.repository.openPulls;
    expect(isOnBranch(app, theirs)).toBe(true);
    expect(app.repository.changedPaths(next)).toEqual([WIKI, "extra.txt"]);
    expect(app.repository.isMergeable(next)).toBe(true);
  });

  it("survive the merge that keeps the pull request mergeable", async () => {
    const app = await withOpenUpdate();
    const { repository, pull } = app;
    const notes = repository.read("NOTES.txt");
    repository.push({ "NOTES.txt": notes.replace("one", "ONE"), "README.md": null }, { branch: BRANCH });
    const wiki = repository.read(WIKI).replace("## Overview\n", `## Overview\n\n${BY_HAND}\n`);
    const head = repository.push({ [WIKI]: wiki, "NOTES.txt": notes.replace("five", "FIVE") });

    expect(await app.run()).toMatchObject({ modelCalls: 0 });
    expect(parentsOfTip(app)[1]).toBe(head);
    expect(await app.run()).toMatchObject({ writes: [] });
    repository.merge(pull);
    expect(repository.read(WIKI)).toMatch(new RegExp(`${BY_HAND}.*port 8080`, "s"));
    expect(repository.read("NOTES.txt")).toBe("ONE\ntwo\nthree\nfour\nFIVE\n");
    expect(repository.read("README.md")).toBeUndefined();
  });

  it("are named and left when they conflict", async () => {
    const app = await withOpenUpdate();
    app.repository.push({ "NOTES.txt": "theirs" }, { branch: BRANCH });
    app.repository.push({ "NOTES.txt": "others", [WIKI]: `${app.repository.read(WIKI)}\n${BY_HAND}\n` });
    await app.run();
    expect(app.repository.read("NOTES.txt", BRANCH)).toBe("theirs");
    expect(app.checksOn()[0].output.summary).toContain("`NOTES.txt` conflict");
    expect(await app.run()).toMatchObject({ writes: [] });
  });
});

it("proposes a deep wiki's pages, shows each in the check run, and removes one with its code", async () => {
  const config = (titles: string[]) => ({
    ".github/wiki.yml": JSON.stringify({
      depth: "deep",
      pages: titles.map((title) => ({ title, paths: [`src/${title}.js`] })),
    }),
  });
  const app = await withMergedWiki({ files: config(["config", "store"]), variables: { WIKI_MODEL: "none" } });
  expect(app.repository.checkRuns[0].output.summary).toContain("| `docs/wiki/store.md` | done |");

  app.repository.push({ ...config(["config"]), "src/store.js": null });
  await app.run();
  expect(app.repository.changedPaths(app.repository.openPulls[0])).toContain("docs/wiki/store.md");
  expect(app.repository.read("docs/wiki/store.md", BRANCH)).toBeUndefined();
});

describe("the default branch", () => {
  it("can be rewritten without the pull request bringing the old history back", async () => {
    const app = setUp();
    const root = app.repository.head();
    const purged = app.repository.push({ "NOTES.txt": "a mistake" });
    await app.run();
    app.repository.push({ "NOTES.txt": "better" }, { onto: root });
    expect(await app.run()).toMatchObject({ modelCalls: 0 });
    expect(isOnBranch(app, purged)).toBe(false);
    expect(app.repository.openPulls).toMatchObject([{ number: 1 }]);
  });

  it("can change, as can the repository's name", async () => {
    const app = await withOpenWiki();
    app.repository.push({ "NOTES.txt": "trunk" }, { branch: "trunk" });
    app.repository.setDefaultBranch("trunk");
    app.repository.rename("renamed");
    await app.run();
    expect(app.repository.pulls).toMatchObject([{ base: "trunk", body: expect.stringContaining("/acme/renamed/") }]);
  });
});
