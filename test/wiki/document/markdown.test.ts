import { describe, expect, it } from "vitest";
import { publishBlock } from "../../../src/wiki/document/links.ts";
import {
  headingsOf,
  parseMarkdown,
  splitBlocks,
  tableOfContents,
  writeMarkdown,
} from "../../../src/wiki/document/markdown.ts";

describe("splitBlocks", () => {
  it("finds each block's own bytes past a byte-order mark and CRLF", () => {
    const text = "\uFEFF# Title\r\n\r\n- one\r\n- two\r\n\r\n```\r\n## not a heading\r\n```\r\n";
    const blocks = splitBlocks(text);
    expect(blocks.map((block) => block.text)).toEqual(["# Title", "- one\r\n- two", "```\r\n## not a heading\r\n```"]);
    expect(blocks.map(({ start, end }) => text.slice(start, end))).toEqual(blocks.map((block) => block.text));
  });

  it("takes Liquid guards as part of the block they guard", () => {
    const guarded = publishBlock("Use `{{ name }}`.", { path: "docs/WIKI.md", webUrl: undefined, commit: "c" });
    const blocks = splitBlocks(`Before.\n\n${guarded}\n\n${guarded}\n\nAfter.`);
    expect(blocks.map((block) => block.text)).toEqual(["Before.", guarded, guarded, "After."]);
    expect(blocks[1].node.type).toBe("paragraph");
  });
});

it("lists sections with GitHub's anchors, repeated and translated ones too", () => {
  const page = "# Setup\n\n## A & B\n\n### `run()` [x]\n\n#### Deep\n\n## Setup\n\n## Übersicht 概要";
  expect(tableOfContents(headingsOf(parseMarkdown(page))).split("\n")).toEqual([
    "- [A & B](#a--b)",
    "  - [run() \\[x\\]](#run-x)",
    "- [Setup](#setup-1)",
    "- [Übersicht 概要](#übersicht-概要)",
  ]);
});

it("writes snake_case and tables without noise", () => {
  const text = "The max_body_size is *small*.\n\n| a | long heading |\n| - | - |\n| 1 | 2 |";
  expect(writeMarkdown(parseMarkdown(text))).toBe(text);
});
