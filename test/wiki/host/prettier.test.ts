import { readdirSync, readFileSync } from "node:fs";
import { format } from "prettier";
import { describe, expect, it } from "vitest";
import { readBlocks } from "../../../src/wiki/document/blocks.ts";
import { readDocument, renderDocument } from "../../../src/wiki/document/document.ts";
import { applyEdits } from "../../../src/wiki/document/edit/apply.ts";
import { publishBlock, retarget, toDraft } from "../../../src/wiki/document/links.ts";

const at = { path: "docs/WIKI.md", webUrl: "https://github.com/acme/shop", commit: "a".repeat(40) };
const DRAFTS = "test/bench/verification/drafts";

async function expectFormatted(text: string) {
  expect(`${text}\n`).toBe(await format(text, { parser: "markdown" }));
}

describe("new text is as Prettier would leave it", () => {
  it.each([
    "*One*, un*believ*able, (*two*), **bold**, ***both***, *a *nested* one*, 日本*語*です and ~~gone~~.",
    "snake_case, __init__.py, a_, _b, 2 * 3, a*b, [x], a < b, {x}, $5 and $6, a & b, # and +.",
    "| a | b | c | d |\n|:-|:-:|-:|-|\n| 設定 | `a\\|b` | ✅ ⚠️ | é |\n| | longer text | 한글 | [x](src/a.ts#L1) |",
    "- Item\n\n  | a | b |\n  |-|-|\n  | long cell | 1 |",
    "1. One\n1. Two\n   * Inner\n     + Deeper\n\n> Quoted *text*",
    "- [ ] Task\n- Code:\n\n  ```js\n  let  a = 'b'\n  ```\n\n- Last",
    '```json\n{"a":1}\n```\n\n```yml\na:   1\n```\n\n```ts\nconst a = {b:1}\n```\n\n```css\na{b:c}\n```',
    "Uses `{{ matrix.os }}`.",
    "| a |\n|-|\n| `{{ x }}` |",
    "これは**「設定」** &#x3067;す。まず**`run`** を呼ぶ。API を使う。",
  ])("%j", async (draft) => {
    await expectFormatted(publishBlock(draft, at));
    await expectFormatted(publishBlock(draft, { ...at, site: { generator: "VitePress", root: "docs" } }));
  });

  it.each(readdirSync(DRAFTS).filter((name) => name.endsWith("-2.model-written.md")))("%s", async (name) => {
    await expectFormatted(publishBlock(readFileSync(`${DRAFTS}/${name}`, "utf8"), at));
  });
});

it("leaves no blank line between a marker and a Liquid guard", async () => {
  const document = readDocument('[//]: # "marker"');
  document.blocks.push(
    ...readBlocks(publishBlock("`{{ a }}`\n\n`{{ b }}`", at)).map((block) => ({ ...block, origin: undefined })),
  );
  await expectFormatted(renderDocument(document).trimEnd());
});

describe("a table", () => {
  const compact = "| Name | Job |\n| - | - |\n| one | The first thing |\n| two | Next |";
  const aligned = publishBlock(compact, at);

  function edit(table: string, kind: string, row: string | undefined) {
    const document = readDocument(table);
    const fresh = row ? readBlocks(publishBlock(`| x | x |\n| - | - |\n${row}`, at)).slice(1) : [];
    for (const block of [...document.blocks, ...fresh]) block.entry = {};
    for (const block of fresh) block.origin = undefined;
    applyEdits(document, [{ kind, target: document.blocks[1], fresh }]);
    return renderDocument(document);
  }

  it("takes a row that fits without a change to the others", async () => {
    const text = edit(aligned, "insert-after", "| new | Short |");
    await expectFormatted(text);
    expect(text.replace(/\| new.*\n/, "")).toBe(aligned);
  });

  it.each([
    ["insert-after", "| a longer name | x |"],
    ["replace", "| one | Less |"],
    ["replace", undefined],
  ])("stays formatted when its widths change: %s %s", async (kind, row) => {
    await expectFormatted(edit(aligned, kind, row));
    expect(edit(aligned.replaceAll("\n", "\r\n"), kind, row)).toBe(edit(aligned, kind, row).replaceAll("\n", "\r\n"));
  });

  it("stays formatted when a link in it is mended", async () => {
    const table = publishBlock("| File |\n|-|\n| [a](a.ts) |\n| `{{ x }}` |", at);
    await expectFormatted(retarget(table, at, () => ({ path: "src/longer.ts" })));
  });

  it("that was not formatted is left so", () => {
    expect(edit(compact, "insert-after", "| n | x |")).toBe(compact.replace("| two", "| n | x |\n| two"));
  });

  it("is shown to the model without padding", () => {
    expect(toDraft(aligned, at)).toBe(compact);
  });
});
