import { expect, it } from "vitest";
import { BRANCH } from "../../../src/github/branch.ts";
import { WIKI, withMergedWiki, withOpenWiki } from "./harness.ts";
import { port } from "./project.ts";

const SETTINGS = ".github/wiki.yml";
const FREE = { outcome: "published", modelCalls: 0 };

it("proposes the move, takes in what people write meanwhile, and is then at rest", async () => {
  const app = await withMergedWiki();
  const { repository } = app;
  repository.push({ [SETTINGS]: "path: GUIDE.md\n" });
  expect(await app.run()).toMatchObject(FREE);
  const [pull] = repository.openPulls;
  expect(pull).toMatchObject({
    title: "docs: update GUIDE.md in the wiki",
    body: expect.stringContaining("moves to GUIDE.md"),
  });
  expect(await app.run()).toMatchObject({ outcome: "unchanged", writes: [] });

  repository.push({ [WIKI]: `${repository.read(WIKI)}\nSee [the notes](../NOTES.txt).\n` });
  expect(await app.run()).toMatchObject(FREE);
  repository.merge(pull, "merge");
  expect(repository.read("GUIDE.md")).toContain("See [the notes](NOTES.txt).");
  expect(repository.read(WIKI)).toBeUndefined();
  expect(await app.run()).toMatchObject({ outcome: "unchanged", modelCalls: 0 });
});

it.each([false, true])("carries an open update along (the file is moved by hand: %s)", async (isByHand) => {
  const app = await withMergedWiki();
  const { repository } = app;
  repository.push(port(8080));
  await app.run();
  repository.push({ [WIKI]: `${app.proposed()}\nSee [the notes](../NOTES.txt).\n` }, { branch: BRANCH });
  const byHand = isByHand ? { [WIKI]: null, "GUIDE.md": repository.read(WIKI) } : {};
  repository.push({ [SETTINGS]: "path: GUIDE.md\n", ...byHand });
  expect(await app.run()).toMatchObject(FREE);
  expect(repository.openPulls[0].body).toMatch(/defaultPort.*moves to GUIDE\.md|moves to GUIDE\.md.*defaultPort/s);
  repository.merge(repository.openPulls[0], "merge");
  expect(repository.read("GUIDE.md")).toMatch(/port 8080.*See \[the notes\]\(NOTES\.txt\)/s);
  expect(repository.read(WIKI)).toBeUndefined();
});

it("does not pay again for a first wiki that is still under review", async () => {
  const app = await withOpenWiki();
  app.repository.push({ [SETTINGS]: "path: GUIDE.md\n" });
  expect(await app.run()).toMatchObject(FREE);
  expect(app.repository.changedPaths(app.pull)).toEqual(["GUIDE.md"]);
});

it("withdraws the move when the path is removed again", async () => {
  const app = await withMergedWiki();
  app.repository.push({ [SETTINGS]: "path: GUIDE.md\n" });
  await app.run();
  app.repository.push({ [SETTINGS]: null });
  expect(await app.run()).toMatchObject({ modelCalls: 0 });
  expect(app.repository.openPulls).toEqual([]);
});
