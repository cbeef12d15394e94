import { readFileSync } from "node:fs";
import { compile } from "@mdx-js/mdx";
import fc from "fast-check";
import { Liquid } from "liquidjs";
import { micromark } from "micromark";
import { format } from "prettier";
import { describe, expect, test } from "vitest";
import { isPersons, readBlocks } from "../../../src/wiki/document/blocks.ts";
import { botSections, correctionsOf, readDocument, renderDocument } from "../../../src/wiki/document/document.ts";
import { writeCorrectionMarker } from "../../../src/wiki/document/marker.ts";
import { isBotPage, summaryOf } from "../../../src/wiki/document/summary.ts";

const VERSION_1 = readFileSync("fixtures/wikis/version-1.md", "utf8");
const personsText = (text) =>
  readDocument(text)
    .blocks.filter(isPersons)
    .map((block) => block.text.replace(/\s+/g, " "));

test("any text is put together again byte for byte", () => {
  const parts = [
    "# a",
    "text",
    "- ",
    "1. ",
    "  ",
    "\t",
    "\n",
    "\n\n",
    "\r\n",
    "\r",
    "```",
    "| a |",
    "| - |",
    "> ",
    "---",
    "<div>",
    "\uFEFF",
    "\u00a0",
    "[a]: b",
    "a: b",
    "[//]: # ({% raw %})",
    "[//]: # ({% endraw %})",
  ];
  const pages = fc.array(fc.constantFrom(...parts), { maxLength: 30, size: "max" }).map((chosen) => chosen.join(""));
  fc.assert(
    fc.property(pages, (page) => renderDocument(readDocument(page)) === page),
    { seed: 5, numRuns: 500 },
  );
});

describe("a wiki with version 1 markers", () => {
  test("is read as it was written", () => {
    const document = readDocument(VERSION_1);
    const sections = botSections(document).map(({ state }) => [state.id, state.removed.length]);
    expect(sections).toEqual([
      ["(top)", 0],
      ["overview", 1],
      ["architecture", 0],
      ["key-modules", 1],
      ["getting-started", 0],
      ["notable-details", 0],
    ]);
    expect(personsText(VERSION_1)).toEqual([
      "- [`src/http.ts`](../src/http.ts) talks to servers, never through a proxy.",
    ]);
    expect(correctionsOf(document)).toEqual(["Say that the first try counts"]);
    expect(summaryOf(VERSION_1)).toBe("Fetches addresses and keeps the answers.");
    expect(renderDocument(document)).toBe(VERSION_1);
  });

  test.each([
    {},
    { proseWrap: "always", printWidth: 30, singleQuote: true, useTabs: true, tabWidth: 4 },
    { proseWrap: "never", endOfLine: "crlf" },
  ])("has the same owners after Prettier with %j", async (options) => {
    const formatted = await format(VERSION_1, { parser: "markdown", ...options });
    expect(formatted).not.toBe(VERSION_1);
    expect(personsText(formatted)).toHaveLength(1);
    expect(correctionsOf(readDocument(formatted))).toEqual(["Say that the first try counts"]);
  });

  test("shows no marker, compiles as MDX and passes through Liquid, whatever a correction says", async () => {
    const instruction = "Use {{ a }} {% b %} \"c\" 'd' <e> \\ &amp; `f` 100%25 ) 日本語 🙂";
    const page = `${VERSION_1}\n${writeCorrectionMarker(instruction)}\n`;
    expect(correctionsOf(readDocument(page)).at(-1)).toBe(instruction);
    expect(micromark(page)).not.toContain("wikiwright:");
    expect(String(await compile(page))).not.toContain("wikiwright:");
    expect(await new Liquid().parseAndRender(page)).toBe(page);
  });
});

test.each([
  ["in a fence", (marker) => `\`\`\`\n${marker}\n\`\`\`\n`],
  ["in a quotation", (marker) => `> ${marker}\n`],
  ["in backticks", (marker) => `\`${marker}\`\n`],
])("a marker %s is text", (_, wrap) => {
  const marker = /.*section=overview.*/.exec(VERSION_1)[0];
  expect(isBotPage(marker)).toBe(true);
  expect(isBotPage(wrap(marker))).toBe(false);
});

describe("a block's hash", () => {
  const hashes = (text) => readBlocks(text).map(({ hash }) => hash);

  test.each([
    "Some *stress* and __weight__, a_b * c, and a very long line that a narrow page will have to wrap `more than once`.",
    "1) one\n1) two",
    "```js\nconst a = {b:'c'}\nf(x => x)\n```",
    '```json\n{"a":[1,2]}\n```',
    "日本語の文章は空白なしで書かれ、`code`やEnglishを含むことがあり、どこでも折り返されます。",
  ])("survives Prettier: %j", async (text) => {
    expect(hashes(await format(text, { parser: "markdown", proseWrap: "always", printWidth: 20 }))).toEqual(
      hashes(text),
    );
  });

  test.each([
    ["every one", "everyone"],
    ["a word", "a **word**"],
    ["[a](b.ts)", "[a](c.ts)"],
    ["## Title", "### Title"],
    ["- [ ] task", "- [x] task"],
    ["```py\nif a:\n  b\n```", "```py\nif a:\nb\n```"],
  ])("tells %j from %j", (before, after) => {
    expect(hashes(after)).not.toEqual(hashes(before));
  });
});
