import { expect, it } from "vitest";
import { pageNamedIn } from "../../../src/wiki/plan/target-page.ts";

const PAGES = ["WIKI", "wiki/react", "wiki/plugin-react", "wiki/core"].map((name) => ({ path: `docs/${name}.md` }));

it.each([
  ["In plugin-react.md, say more", "wiki/plugin-react"],
  ["In plugin-react.md…", "wiki/plugin-react"],
  ["In plugin\u2011react.md", "wiki/plugin-react"],
  ["Shorten `React.md`.", "wiki/react"],
  ["Shorten _react.md_.", "wiki/react"],
  ["react.mdを短くして", "wiki/react"],
  ["In core.md, link to react.md", "wiki/core"],
  ["In WIKI.md, link to react.md", "WIKI"],
  ["Fix ./docs/wiki/core.md#usage", "wiki/core"],
  ["Fix https://github.com/o/r/blob/main/docs/wiki/core.md", "wiki/core"],
  ["Mention preact.md, my_core.md, react.mdx, react.md.bak and guide/react.md", undefined],
])("%j names %s", (instruction, name) => {
  expect(pageNamedIn(instruction, PAGES)?.path).toBe(name && `docs/${name}.md`);
});
