import { expect, test } from "vitest";
import { readDocument, renderDocument } from "../../../src/wiki/document/document.ts";
import { applyEdits } from "../../../src/wiki/document/edit/apply.ts";
import { createBlocks } from "../../../src/wiki/document/edit/create.ts";
import { deletions } from "../../../src/wiki/document/edit/rewrite.ts";

const site = { location: { path: "WIKI.md", commit: "a".repeat(40) }, codebase: { files: new Map() } };

/** All of `page` counts as the bot's. */
function edited(page, editsFor) {
  const document = readDocument(page);
  for (const block of document.blocks) block.entry = createBlocks("Any.", site)[0].entry;
  applyEdits(document, editsFor(document.blocks));
  return renderDocument(document);
}

test.each([
  ["an item takes its list's bullet", "* a\n* b\n", "insert-after", 0, "- c", "* a\n* c\n* b\n"],
  ["a loose list stays loose", "- a\n\n- b\n", "insert-after", 1, "- c", "- a\n\n- b\n\n- c\n"],
  ["numbers follow an insertion", "1. a\n2. b\n", "insert-after", 0, "1. c", "1. a\n2. c\n3. b\n"],
  ["numbers follow a deletion", "1. a\n2. b\n3. c\n", "replace", 0, "", "1. b\n2. c\n"],
  ["a list of ones stays so", "1. a\n1. b\n", "replace", 1, "2. c", "1. a\n1. c\n"],
  ["a wider number indents its lines", "9. a\n", "insert-after", 0, "1. b\n   - c", "9. a\n10. b\n    - c\n"],
  [
    "a paragraph waits for the list's end",
    "- a\n- b\n\nEnd.\n",
    "insert-after",
    0,
    "Text.",
    "- a\n- b\n\nText.\n\nEnd.\n",
  ],
  ["an item can open a list", "Intro:\n\n- a\n", "insert-after", 0, "- b", "Intro:\n\n- b\n- a\n"],
  ["line ends are the page's", "One.\r\n\r\nTwo.", "replace", 0, "```sh\nls\n```", "```sh\r\nls\r\n```\r\n\r\nTwo."],
  ["a table's head goes with its last row", "One.\n\n| a |\n| - |\n| b |\n", "replace", 2, "", "One.\n"],
])("%s", (_, page, kind, index, markdown, expected) => {
  expect(edited(page, (blocks) => [{ kind, target: blocks[index], fresh: createBlocks(markdown, site) }])).toBe(
    expected,
  );
});

test("a table's head is not deleted from above its rows", () => {
  expect(edited("| a |\n| - |\n| b |\n| c |\n", (blocks) => deletions(blocks.slice(0, 2), blocks))).toBe(
    "| a |\n| - |\n| c |\n",
  );
});
