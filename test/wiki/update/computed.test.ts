import { describe, expect, test } from "vitest";
import { recordedChildren } from "../../../src/wiki/document/summary.ts";
import { retirePage } from "../../../src/wiki/write/sections.ts";
import { PATH, visibleDiff, Wiki } from "./harness.ts";
import { DRAFT, HTTP_TS, STORE_TS } from "./project.ts";

describe("the diagram", () => {
  test("is redrawn without a model when an arrow is no longer true", async () => {
    const wiki = await Wiki.written();
    const before = wiki.text;
    wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("url.ts", "store.ts") });
    const { changes } = await wiki.update();
    expect(changes).toMatchObject([
      { section: "Architecture", reasons: [{ text: "src/http.ts no longer imports src/url.ts" }] },
    ]);
    expect(visibleDiff(before, wiki.text).added.join()).toContain("src/store.ts");
    expect(await wiki.reasons()).toEqual([]);
  });

  test("is left alone while all that it shows is true, until its section is regenerated", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit({ "src/store.ts": `${STORE_TS}import "./url.ts";\n` });
    expect((await wiki.update()).content).toBeUndefined();
    await wiki.regenerate(DRAFT, "Architecture");
    expect(wiki.text).toContain('["src/store.ts"]');
  });
});

describe("the list of deep pages", () => {
  function listing(...names) {
    const pages = names.map((title) => ({ title, path: `docs/wiki/${title}.md`, paths: [] }));
    return { children: names, pages };
  }

  test("is always current, around an item that a person reworded, and goes with the last page", async () => {
    const wiki = await Wiki.written({ layout: listing("client", "server", "tools") });
    wiki.edit("(wiki/server.md)", "(wiki/server.md): start here");
    wiki.layout = listing("api", "client", "server");
    await wiki.update();
    expect(wiki.text).toContain(
      "of answers.\n- [api](wiki/api.md)\n- [client](wiki/client.md)\n- [server](wiki/server.md): start here\n\n",
    );
    expect(recordedChildren(wiki.text)).toEqual(["api", "client", "server"]);

    wiki.layout = listing();
    const { pointedOut } = await wiki.update();
    expect(wiki.text.match(/wiki\/\w+\.md/g)).toEqual(["wiki/server.md"]);
    expect(pointedOut).toMatchObject([{ reference: "docs/wiki/server.md" }]);
  });
});

describe("the table of contents", () => {
  const long = DRAFT.replace(
    "Nothing survives",
    `${"The answers are kept for as long as it runs. ".repeat(140)}Nothing survives`,
  );

  test("is only on a long page", async () => {
    expect((await Wiki.written()).text).not.toContain("(#overview)");
    expect((await Wiki.written({ draft: long })).text).toMatch(
      /- \[Overview\]\(#overview\)\n- \[Architecture\][\s\S]*## Overview/,
    );
  });

  test("follows a renamed heading at once, and an added one with the next change", async () => {
    const wiki = await Wiki.written({ draft: long });
    wiki.edit("## Key Modules", "## On call\n\nPage us.\n\n## Key Modules");
    expect((await wiki.update()).content).toBeUndefined();
    wiki.edit("## Overview", "## In short");
    await wiki.update();
    expect(wiki.text).toContain("- [In short](#in-short)\n- [Architecture](#architecture)\n- [On call](#on-call)\n");
    expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
  });
});

test("a retired page is deleted, or left with only what a person wrote", async () => {
  const wiki = await Wiki.written();
  const retire = (text) => retirePage(PATH, text).content;
  expect(retire(wiki.text)).toBeNull();
  const left = retire(wiki.text.replace("It gives up", "Ask us first.\n\nIt gives up"));
  expect(left).toBe("# fetcher\n\n## Overview\n\nAsk us first.\n");
  expect(retire(left)).toBeUndefined();
});
