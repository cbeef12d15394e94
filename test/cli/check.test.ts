import { expect, test } from "vitest";
import { createRepository, temporaryFolder } from "../support/repository.ts";
import { FILES } from "../wiki/update/project.ts";
import { runHere } from "./in-process.ts";

test("check --base reports only the branch's doing, and --fail-on broken only dead references", async () => {
  const wiki = "# fetcher\n\nSee [the notes](../NOTES.txt) and [the plan](../PLAN.txt).\n";
  const repository = createRepository({ ...FILES, "docs/WIKI.md": wiki, "NOTES.txt": "a\n", "PLAN.txt": "b\n" });
  const settings = { WIKI_DATA_DIR: temporaryFolder() };
  const run = (...args: string[]) => runHere(args, settings, repository.dir);
  await run("generate", "--no-model");
  repository.commit({ "NOTES.txt": null });
  repository.git("checkout", "--quiet", "-b", "topic");
  repository.commit({ "packages/cli/package.json": "{}", "packages/cli/main.ts": "run();\n" });

  const doubts = await run("check", "--base", "main", "--fail-on", "broken", "--json");
  expect(doubts.status).toBe(0);
  expect(JSON.parse(doubts.stdout)).toMatchObject({
    stale: [{ reasons: ["packages/cli is a new module"] }],
    broken: [],
  });

  repository.commit({ "PLAN.txt": null });
  const dead = await run("check", "--base", "main", "--fail-on", "broken");
  const unknown = await run("check", "--base", "mian");
  expect(dead).toMatchObject({ status: 1, stdout: expect.stringContaining("PLAN.txt") });
  expect(dead.stdout).not.toContain("NOTES.txt");
  expect(unknown).toMatchObject({ status: 2, stderr: expect.stringContaining("no branch, tag or commit named mian") });
});
