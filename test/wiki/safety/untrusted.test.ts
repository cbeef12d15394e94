import { describe, expect, it } from "vitest";
import { publishBlock } from "../../../src/wiki/document/links.ts";
import { writeMarkdown } from "../../../src/wiki/document/markdown.ts";
import { createPreview } from "../../../src/wiki/preview/preview.ts";
import { readUntrusted } from "../../../src/wiki/safety/untrusted.ts";
import { unwrapPage } from "../../../src/wiki/verify/page-parts.ts";
import { toHtml } from "./hostile.ts";

const at = { path: "docs/WIKI.md", webUrl: undefined, commit: "a".repeat(40) };
const clean = async (markdown: string) => writeMarkdown((await readUntrusted(markdown)).tree);

describe("what a model writes to itself", () => {
  it.each([
    "<thinking>Is that all?</thinking>",
    "<thinking>\nFirst.\n\n## Plan\n\n- Then this.\n\n```js\nopen(\n</thinking>",
    "<THINK>\n\nHmm, `x`</THINK>",
    "<thinking>About the `</thinking>` tag.\n\nMore.</thinking>",
    '<function_calls>\n<invoke name="read_file">\n\n<parameter name="path">a.ts</parameter>\n\n</invoke>\n</function_calls>',
    '<x:invoke name="search">\n\n<x:parameter name="text">main</x:parameter>\n\n</x:invoke>',
    '<tool_call>\n\n{"name": "search", "arguments": {}}\n\n</tool_call>\n\n<tool_result>\n\nNothing.\n\n</tool_result>',
    "<function=search>\n\nmain\n\n</function>",
    '<read_file path="a.ts"/>',
    '{"type": "tool_use", "name": "read_file",\n "input": {"path": "a.ts"}}',
    '```tool_call\nsearch("main")\n```',
  ])("is dropped whole: %j", async (aside) => {
    expect(await clean(`Before.\n\n${aside}`)).toBe("Before.");
    expect(await clean(`${aside}\n\nAfter.`)).toBe("After.");
  });

  it("is dropped from a sentence, and when never closed, up to the next section", async () => {
    expect(await clean("One. <thinking>Is it?\n\nYes.</thinking> Two.")).toBe("One. Two.");
    expect(await clean("One.\n\n<thinking>\n\nIs it?\n\n## Two\n\n<thinking>And\n\nso")).toBe("One.\n\n## Two");
  });

  it.each([
    "It strips `<thinking>` and `</thinking>`.",
    "```xml\n<thinking>\nAn example.\n</thinking>\n```",
    '- A call:\n  ```json\n  {"name": "a", "input": 1}\n  ```',
  ])("stays where code quotes it: %j", async (text) => {
    expect(await clean(text)).toBe(text);
  });

  it("stays as a word of a sentence", async () => {
    expect(await clean("A <thinking> tag is cut.\n\n<thinking>Good.</thinking>")).toBe("A `<thinking>` tag is cut.");
  });

  it("does not hide a fence around the page", () => {
    expect(unwrapPage("<thinking>\n# Plan\n</thinking>\n```md\n# Shop\n## One\n```")).toBe("# Shop\n## One");
  });

  it("is never shown in the preview", async () => {
    const preview = createPreview({ ...at, maxBytes: 10_000 });
    for (const line of "# Shop\n\n<thinking>\n\nHmm.\n\nHmm.\n\n</thinking>\n\nText.\n\n".split("\n")) {
      preview.push(`${line}\n`);
      expect(await preview.render()).not.toContain("Hmm");
    }
    expect(await preview.render()).toBe("# Shop\n\nText.");
  });
});

it.each([
  ["**設定：**ここに書く。", "<strong>設定</strong>：ここに書く。"],
  ["**入力：**あ、**出力：**い", "<strong>入力</strong>：あ、<strong>出力</strong>：い"],
  ["**設定：** ここ", "<strong>設定：</strong> ここ"],
  ["これは**「設定」**です", "これは<strong>「設定」</strong>です"],
  ["まず**`a**b`**を呼ぶ", "まず<strong><code>a**b</code></strong>を呼ぶ"],
  ["**注意:**先构建", "<strong>注意</strong>:先构建"],
  ["**설정(선택)**은", "<strong>설정(선택)</strong>은"],
  ["記号\\*\\*設定：\\*\\*は残る", "記号**設定：**は残る"],
  ["2 ** 3 と 4 ** 5", "2 ** 3 と 4 ** 5"],
])("reads bold in a language without spaces: %s", async (markdown, html) => {
  expect(toHtml(publishBlock(await clean(markdown), at)).trim()).toBe(`<p>${html}</p>`);
});
