import { format } from "prettier";
import { expect, test } from "vitest";
import { isPersons } from "../../../src/wiki/document/blocks.ts";
import { readDocument } from "../../../src/wiki/document/document.ts";
import { mergePage } from "../../../src/wiki/document/merge.ts";
import { replacing, Wiki } from "../update/harness.ts";
import { HTTP_TS, REWORDED } from "../update/project.ts";

const wiki = await Wiki.written();
const base = wiki.text;
wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 5") });
await wiki.update(replacing("gives up", "Five tries: see [`RETRIES`](src/http.ts#L3)."));
const updated = wiki.text;

const withSortedEntries = (text) => text.replace(/(?<=blocks=)[^"]*/g, (entries) => entries.split(",").sort().join());
const merge = (defaultBranch, pullRequest) => mergePage({ base, defaultBranch, pullRequest });
const personsText = (text) =>
  readDocument(text)
    .blocks.filter(isPersons)
    .map((block) => block.text);

test.each([
  ["a paragraph edited", "loops until", "spins until"],
  ["a paragraph added", "Every call", "Read this first.\n\nEvery call"],
  ["an item edited", "talks to servers", "talks to hosts"],
  ["a row deleted", /.*Joins host.*\n/, ""],
  ["a heading renamed", "## Overview", "## In short"],
  ["a section added", "## Architecture", "## Ours\nTight.\n\n## Architecture"],
  ["a section moved", /(## Overview[\s\S]*?)(## Architecture[\s\S]*?)(?=## Key)/, "$2$1"],
  ["front matter added", /^/, "---\ntitle: Wiki\n---\n"],
])("%s on one side and the bot's update on the other both hold", (_, pattern, replacement) => {
  const [edited, both] = [base, updated].map((text) => text.replace(pattern, replacement));
  expect(edited).not.toBe(base);
  expect(withSortedEntries(merge(edited, updated))).toBe(withSortedEntries(both));
  expect(personsText(merge(updated, edited))).toEqual(personsText(both));
});

test("a person's edit or deletion of the very block wins over the bot's, and goes on winning", async () => {
  for (const edited of [base.replace("three attempts", "a few attempts"), base.replace(/It gives up.*\n\n/, "")]) {
    wiki.text = merge(edited, updated);
    expect(wiki.text).not.toContain("Five tries");
    expect(personsText(wiki.text)).toEqual(personsText(edited));
    await wiki.regenerate(REWORDED);
    expect(wiki.text).not.toContain("The limit on tries");
  }
});

test("two people's edits of one paragraph both stay", () => {
  const merged = merge(base.replace("loops until", "spins until"), updated.replace("loops until", "waits until"));
  expect(personsText(merged)).toEqual([expect.stringContaining("spins until"), expect.stringContaining("waits until")]);
});

test("a section deleted on the default branch takes the bot's update with it, but not a reviewer's text", () => {
  const deleted = base.replace(/## Overview[\s\S]*?(?=## Architecture)/, "");
  expect(merge(deleted, updated)).toBe(deleted);
  expect(personsText(merge(deleted, updated.replace("Five tries", "Mine.\n\nFive tries")))).toEqual(["Mine."]);
});

test("text whose marker was damaged on the default branch is a person's there, and stays", () => {
  const damaged = base.replace(/(section=overview) .*/, "$1");
  expect(merge(damaged, updated)).toBe(damaged);
});

test("a formatter on the default branch is not undone", async () => {
  const formatted = await format(base, { parser: "markdown", proseWrap: "always", endOfLine: "crlf" });
  wiki.text = merge(formatted, updated);
  expect(wiki.text.split("## Architecture")[1]).toBe(formatted.split("## Architecture")[1]);
  expect(wiki.text).toContain("Five tries");
  expect(wiki.text).not.toMatch(/(?<!\r)\n/);
  expect(await wiki.reasons()).toEqual([]);
});

test("a page that a person added meanwhile comes first, and whole", () => {
  const own = "# Ours\n\nWe wrote this.\n\n## Overview\n\nAnd this.\n";
  const merged = mergePage({ base: undefined, defaultBranch: own, pullRequest: base });
  expect(merged).toBe(`${own}\n${base.replace("# fetcher\n\n", "")}`.replace(/title:\w+,/, ""));
});

test("two generated pages are not laid end to end", async () => {
  const other = (await Wiki.written({ draft: REWORDED })).text;
  const merged = mergePage({
    base: undefined,
    defaultBranch: other,
    pullRequest: base.replace("It gives up", "Mine.\n\nIt gives up"),
  });
  expect(merged.replace("Mine.\n\n", "")).toBe(other);
  expect(merged).toMatch(/Mine[\s\S]*## Architecture/);
});

test("a deleted page stays deleted unless the other side has a person's new text", () => {
  const written = `${base}\nMine.\n`;
  expect(merge(undefined, updated)).toBeUndefined();
  expect(merge(updated, undefined)).toBeUndefined();
  expect(merge(undefined, written)).toBe(written);
  expect(merge(written, undefined)).toBe(written);
});

test("front matter changed on both sides has the lines of both", () => {
  const merged = merge(`---\na: 1\n---\n${base}`, `---\nb: 2\n---\n${updated}`);
  expect(merged).toBe(`---\na: 1\nb: 2\n---\n${updated}`);
});
