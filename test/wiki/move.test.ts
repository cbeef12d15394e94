import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { isPersons } from "../../src/wiki/document/blocks.ts";
import { readDocument, renderDocument } from "../../src/wiki/document/document.ts";
import { readTarget } from "../../src/wiki/document/link-target.ts";
import { rebaseDocument } from "../../src/wiki/document/rebase.ts";
import { actionOf } from "../../src/wiki/estimate.ts";
import { choosePageWork } from "../../src/wiki/plan/work.ts";
import { Wiki } from "./update/harness.ts";
import { URL_TS } from "./update/project.ts";

function moved(text: string, path: string) {
  const document = readDocument(text);
  const location = { path, webUrl: undefined, commit: "a".repeat(40) };
  rebaseDocument(document, { location, hasMoved: true, resolve: (url) => readTarget(url, "docs").path });
  return renderDocument(document);
}

test.each([
  ['[a](a.md "Title") ![b](<b c.png>)', '[a](docs/a.md "Title") ![b](docs/b%20c.png)'],
  ["[![a](a.png?raw=true)](../src/#top)", "[![a](docs/a.png?raw=true)](src/#top)"],
  ["| a |\n|-|\n| [b](b.md#L2) |", "| a |\n|-|\n| [b](docs/b.md#L2) |"],
  ["![図](図.png)", "![図](docs/図.png)"],
  ["> - [a](..)\r\n>   more\r\n", "> - [a](.)\r\n>   more\r\n"],
  [
    "<p><source srcset='a.png 1x, b.png 2x'><a href=../c.md>c</a></p>",
    "<p><source srcset='docs/a.png 1x, docs/b.png 2x'><a href=c.md>c</a></p>",
  ],
  ["[a](#top) [b](/b.md) [c](https://example.com/c) [d]({{site.url}}/d) `[e](e.md)`\n\n    [f](f.md)", undefined],
])("a person's links in %j follow a move to the root", (before, after = before) => {
  expect(moved(before, "WIKI.md")).toBe(after);
});

test("each block of a released page keeps its owner", () => {
  const text = readFileSync("fixtures/wikis/version-1.md", "utf8");
  const owners = (page: string) => readDocument(page).blocks.map(isPersons);
  const after = moved(text, "a/b/WIKI.md");
  expect(after).toContain("](../../");
  expect(owners(after)).toEqual(owners(text));
});

test("a link of the bot's that climbs out of the repository is mended like any dead link", async () => {
  const wiki = await Wiki.written({ webUrl: undefined });
  const document = readDocument(wiki.text);
  const location = { path: "a/b/WIKI.md", commit: wiki.repository.head() };
  const resolve = (url) => readTarget(url, "docs").path;
  rebaseDocument(document, { location, resolve, hasMoved: true });
  wiki.text = renderDocument(document);
  wiki.repository.commit({ "NOTES.txt": "a\n" });
  wiki.modelName = undefined;
  expect(JSON.stringify((await wiki.update()).leftStale)).toContain("../src/url.ts is not in the repository");
});

test("a dry run foresees that remembered verdicts are written into the page", async () => {
  const wiki = await Wiki.written();
  wiki.repository.commit({ "src/url.ts": URL_TS.replace('"/", 2', '"/", 3') });
  await wiki.update("still true");
  const { plan, run } = await wiki.open({ kind: "update", recordsVerdicts: true });
  expect(actionOf(choosePageWork(plan, run), run)).toBe("mend");
  expect(await wiki.plan()).toEqual({ action: "none" });
});
