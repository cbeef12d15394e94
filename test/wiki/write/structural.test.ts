import { expect, it } from "vitest";
import { quote } from "../../../src/wiki/write/structural/phrases.ts";
import { createRepository } from "../../support/repository.ts";
import { runOn, shortlink, updateWiki } from "../fixture.ts";

async function wikiOf(repository, config = {}) {
  const { files, report } = await updateWiki(await runOn(repository, { config, webUrl: undefined }));
  return { text: files[0].content, report };
}

it("tells what the project says it is, its layout, modules and commands", async () => {
  const { text, report } = await wikiOf(shortlink());
  expect(report).toMatchObject({ summary: "A small HTTP service that shortens URLs.", model: "none" });
  expect(report.evidence.removed).toEqual([]);
  expect(text).toContain("without a model");
  expect(text).toContain("turns long URLs into short codes");
  expect(text).toContain("[`test/`](../test): mostly tests.");
  expect(text).toContain("[`LinkService`](../src/links/service.js#L8-L26)");
  expect(text).toMatch(/\[`npm (run )?test`\]\(\.\.\/package\.json#L8\)/);
  expect(text).toContain("```mermaid");
});

it("skips a README's badges, and keeps its words inert", async () => {
  const readme =
    "# X\n\n[![CI](https://ci.example/b.svg)](https://ci.example)\n\nA tool by @octocat that <b>fixes #1</b> daily.\n";
  const { text } = await wikiOf(createRepository({ "README.md": readme, "src/a [1].py": "def run():\n    pass\n" }));
  expect(text).toContain("A tool by");
  expect(text).not.toMatch(/<b>|ci\.example|@octocat/);
  expect(text).toContain("../src/a%20%5B1%5D.py#L1-L2");
});

it("cuts a long quotation between characters", () => {
  expect(quote(`a${"🔗".repeat(300)}`, 1)).toBe(`a${"🔗".repeat(199)}…`);
});

it.each([
  { "README.md": "# Notes\n" },
  { "main.tf": 'resource "null_resource" "a" {}\n' },
  { "data.csv": "a,b\n1,2\n" },
  { "run.sh": "#!/bin/sh\necho hello\n" },
])("has something true to say of %j", async (files) => {
  expect((await wikiOf(createRepository(files))).text).toContain(Object.keys(files)[0]);
});

it("fills sections it does not know with the essentials", async () => {
  const { text } = await wikiOf(shortlink(), { sections: ["Tour", "Security"] });
  expect(text.match(/^## .*/gm)).toEqual(["## Tour", "## Security"]);
  expect(text).toContain("LinkService");
});

it("refuses a repository with nothing to read", async () => {
  await expect(wikiOf(createRepository({ ".env": "A=1\n" }))).rejects.toThrow("no file at this commit can be read");
});
