import { describe, expect, test } from "vitest";
import { compactTable } from "../../../src/wiki/document/table.ts";
import { numberOf, replacing, visibleDiff, WEB_URL, Wiki } from "./harness.ts";
import { DRAFT, HTTP_TS, manifest, REWORDED, STORE_TS, URL_TS } from "./project.ts";

const FIVE = { "src/http.ts": HTTP_TS.replace("= 3", "= 5") };
const SAY_FIVE = replacing("gives up", "It gives up after five attempts, as [`RETRIES`](src/http.ts#L3) says.");

describe("edits", () => {
  test("one stale paragraph changes that paragraph and its marker, and says why", async () => {
    const wiki = await Wiki.written();
    const before = wiki.text;
    const commit = wiki.repository.commit(FIVE);
    wiki.repository.commit({ "README.md": "# fetcher\n" });
    expect(await wiki.plan()).toMatchObject({ action: "edit" });
    const { changes } = await wiki.update(SAY_FIVE);

    const changed = wiki.text.split("\n").filter((line, index) => line !== before.split("\n")[index]);
    expect(changed).toEqual([
      expect.stringContaining("section=overview"),
      `It gives up after five attempts, as [\`RETRIES\`](${WEB_URL}/blob/${wiki.repository.head()}/src/http.ts#L3) says.`,
    ]);
    expect(changes).toEqual([
      {
        page: "docs/WIKI.md",
        section: "Overview",
        reasons: expect.arrayContaining([{ text: expect.stringContaining("`RETRIES`"), commit }]),
        edits: [
          {
            before: "It gives up after three attempts, as RETRIES says. There is no pause between them.",
            after: "It gives up after five attempts, as RETRIES says.",
            reasons: [{ text: "The code cited for `RETRIES` changed in src/http.ts", commit }],
          },
        ],
      },
    ]);
    expect(wiki.events.map(({ step }) => step)).toEqual(["model", "verify"]);
    expect(wiki.requests[0].prompt).toContain(
      "@@ replaced by line 3:\n-export const RETRIES = 3;\n3|export const RETRIES = 5;",
    );
    expect(wiki.requests[0].prompt).not.toContain("Every call starts");
    expect((await wiki.update()).content).toBeUndefined();
  });

  test.each([
    [
      "row",
      { "src/store.ts": STORE_TS.replace("set(key, value)", "set(key, [value])") },
      "Writes one",
      "| [`save`](src/store.ts#L4-L6) | Writes a list |",
    ],
    [
      "item",
      { "src/store.ts": STORE_TS.replace("class Store", "class Store extends Object") },
      "holds the",
      "- [`Store`](src/store.ts#L1-L2) is an object.",
    ],
  ])("one stale %s changes the words of one line", async (_, files, words, markdown) => {
    const wiki = await Wiki.written();
    const before = wiki.text;
    wiki.repository.commit(files);
    await wiki.update(replacing(words, markdown));
    const unpinned = (text) => text.replace(/blob\/\w{40}/g, "");
    expect(visibleDiff(unpinned(before), unpinned(wiki.text))).toEqual({
      removed: [expect.stringContaining(words)],
      added: [expect.stringContaining(markdown.replace(/ \|$/, "").slice(-9))],
    });
    expect(wiki.text.split("\n")).toHaveLength(before.split("\n").length);
    expect(await wiki.reasons()).toEqual([]);
  });

  test("a new package is added to a list, and a deleted function's row goes", async () => {
    const wiki = await Wiki.written();
    const before = wiki.text;
    wiki.repository.commit({
      "packages/cli/package.json": "{}",
      "packages/cli/main.ts": "run();\n",
      "src/url.ts": URL_TS.split("\n\n")[0],
    });
    const { changes } = await wiki.update(
      (
        prompt,
      ) => `<insert after="${numberOf(prompt, "talks to")}">- [\`packages/cli\`](packages/cli) is the command.</insert>
        <delete block="${numberOf(prompt, "Joins host")}"/>`,
    );
    expect(wiki.text).toContain(
      "talks to servers.\n- [`packages/cli`](../packages/cli) is the command.\n- [`src/store.ts`]",
    );
    const { removed } = visibleDiff(compactTable(before), compactTable(wiki.text));
    expect(removed).toEqual([expect.stringContaining("Joins host")]);
    expect(changes.find(({ section }) => section === "Key Modules").reasons[0].text).toBe(
      "packages/cli is a new module",
    );
    expect(await wiki.reasons()).toEqual([]);
  });

  test("a whole page sent back changes only the stale block", async () => {
    const wiki = await Wiki.written();
    const before = wiki.text;
    wiki.repository.commit(FIVE);
    await wiki.update(REWORDED);
    expect(visibleDiff(before, wiki.text).added).toEqual([expect.stringContaining("The limit on tries")]);
  });

  test("when most of the page is stale, it is written anew", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit({
      "src/http.ts": HTTP_TS.replace("= 3", "= 5").replace("= 0", "= 1"),
      "src/url.ts": URL_TS.replaceAll('"/"', '":"'),
      "src/store.ts": STORE_TS.replace("Map", "WeakMap").replace(", value)", ", [value])"),
      "package.json": manifest({ name: "other" }),
    });
    wiki.draft = REWORDED;
    await wiki.update();
    expect(wiki.text).toContain("The entry point is");
    expect(await wiki.reasons()).toEqual([]);
  });
});

describe("still true", () => {
  test("changes no byte, and is not asked again until that code changes again", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit(FIVE);
    expect((await wiki.update("Still true.")).content).toBeUndefined();
    wiki.repository.commit({ "src/http.ts": `// Talks to servers.\n${FIVE["src/http.ts"]}` });
    expect((await wiki.update()).content).toBeUndefined();
    wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 9") });
    expect(await wiki.reasons()).not.toEqual([]);
  });

  test("an edit that was never merged is found again", async () => {
    const wiki = await Wiki.written();
    const before = wiki.text;
    wiki.repository.commit(FIVE);
    await wiki.update(SAY_FIVE);
    wiki.text = before;
    expect(await wiki.reasons()).not.toEqual([]);
  });

  test("cannot be said of a reference that is broken", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit({ "src/url.ts": URL_TS.split("\n\n")[0] });
    await expect(wiki.update("still true")).rejects.toMatchObject({ code: "unusable-draft" });
    expect((await wiki.inspect()).broken).toHaveLength(1);
    expect(await wiki.reasons()).not.toEqual([]);
  });
});

describe("an unusable answer", () => {
  test.each([
    ["prose", "I am not sure."],
    ["an unclosed tag", '<replace block="1">It gives up'],
    ["a block that was not offered", '<replace block="7">Something else.</replace>'],
    ["an invented reference", '<replace block="1">See [`backOff`](src/wait.ts#L1).</replace>'],
  ])("%s loses nothing and is not remembered", async (_, answer) => {
    const wiki = await Wiki.written();
    wiki.repository.commit(FIVE);
    const reasons = await wiki.reasons();
    await expect(wiki.update(answer)).rejects.toMatchObject({ code: "unusable-draft" });
    expect(await wiki.reasons()).toEqual(reasons);
  });

  test("is asked for again in other words, so that no cached answer is replayed, but only twice", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit(FIVE);
    const prompts = new Set();
    for (let run = 0; run < 5; run++)
      await expect(wiki.update((prompt) => prompts.add(prompt) && "Nonsense.")).rejects.toThrow();
    expect(prompts.size).toBe(3);
  });

  test("does not hold up the other pages of a deep wiki", async () => {
    const wiki = await Wiki.written({ layout: { pages: [{ title: "HTTP", path: "docs/wiki/http.md", paths: [] }] } });
    wiki.repository.commit(FIVE);
    expect(await wiki.update("Nonsense.")).toMatchObject({ content: undefined, leftStale: [{ section: "Overview" }] });
  });

  test("one good edit is published, and the block left out stays stale", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit({ "src/http.ts": FIVE["src/http.ts"].replace("= 0", "= 1") });
    const { leftStale } = await wiki.update((prompt) => SAY_FIVE(prompt).split("\n")[0]);
    expect(wiki.text).toContain("five attempts");
    expect(leftStale).toMatchObject([{ section: "Overview" }]);
    expect(await wiki.reasons()).toEqual(["The code cited for `request` changed in src/http.ts"]);
  });
});

describe("a closed update", () => {
  test("is proposed again only when something else is stale, and not still true", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit(FIVE);
    const { fingerprints } = await wiki.inspect();
    expect((await wiki.update(undefined, fingerprints)).content).toBeUndefined();

    wiki.repository.commit({ "src/url.ts": URL_TS.replace('"/", 2', '"/", 3') });
    expect(await wiki.update(SAY_FIVE, fingerprints)).toMatchObject({ content: undefined, changes: [] });

    wiki.repository.commit({ "src/store.ts": null, "src/memory.ts": STORE_TS });
    await wiki.update(SAY_FIVE, fingerprints);
    expect(wiki.text).toContain("five attempts");
  });
});

describe("mends without a model", () => {
  test.each([[WEB_URL], [undefined]])("a renamed file, with citations to %s", async (webUrl) => {
    const wiki = await Wiki.written({ webUrl });
    const commit = wiki.repository.commit({ "src/store.ts": null, "lib/my store (v2).ts": STORE_TS });
    expect(await wiki.plan()).toMatchObject({ action: "mend" });
    const { changes } = await wiki.update();
    expect(wiki.text).not.toContain("src/store.ts");
    expect(wiki.text).toContain("- [`lib/my store (v2).ts`](../lib/my%20store%20%28v2%29.ts) holds");
    expect(changes.flatMap(({ reasons }) => reasons)).toContainEqual({
      text: "src/store.ts was renamed to lib/my store (v2).ts",
      commit,
    });
    expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
  });

  test("a renamed folder, diagram and all", async () => {
    const wiki = await Wiki.written({
      draft: DRAFT.replace("Nothing survives", "All is in [`src/`](src). Nothing survives"),
    });
    wiki.repository.commit({ src: null, "lib/url.ts": URL_TS, "lib/http.ts": HTTP_TS, "lib/store.ts": STORE_TS });
    await wiki.update();
    expect(wiki.text).not.toContain("src");
    expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
  });

  test("a function that moved to another file", async () => {
    const wiki = await Wiki.written();
    const [parse, format] = URL_TS.split("\n\n");
    wiki.repository.commit({ "src/url.ts": parse, "src/format.ts": format });
    await wiki.update();
    expect(wiki.text).toContain(`${wiki.repository.head()}/src/format.ts#L1-L3`);
    expect(await wiki.reasons()).toEqual([]);
  });

  test("relative citations are renumbered, also once their block is judged still true", async () => {
    const wiki = await Wiki.written({ webUrl: undefined });
    wiki.repository.commit({ "src/http.ts": `// One.\n// Two.\n${HTTP_TS}` });
    await wiki.update();
    expect(wiki.text).toContain("[`RETRIES`](../src/http.ts#L5)");
    wiki.repository.commit({ "src/http.ts": `// One.\n${HTTP_TS.replace("= 0", "= 1")}` });
    await wiki.update("still true");
    expect(wiki.text).toContain("[`request`](../src/http.ts#L6-L10)");
    expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
  });
});

describe("without a model", () => {
  test("a structural wiki takes only its stale parts from a new draft", async () => {
    const wiki = await Wiki.written({ modelName: undefined });
    const before = wiki.text;
    expect(before).toContain("Generated by Wikiwright without a model.");
    wiki.repository.commit(FIVE);
    wiki.draft = REWORDED;
    await wiki.update();
    expect(visibleDiff(before, wiki.text).added).toEqual([expect.stringContaining("The limit on tries")]);
    wiki.repository.commit({ "src/url.ts": URL_TS.replace('"/", 2', '"/", 3') });
    wiki.draft = DRAFT;
    expect((await wiki.update()).content).toBeUndefined();
    await wiki.update();
    expect(wiki.drafts).toEqual([]);
  });

  test("a new package joins a structural list, and pushes no other item out", async () => {
    const wiki = await Wiki.written({ modelName: undefined });
    const before = wiki.text;
    wiki.repository.commit({ "packages/cli/package.json": "{}", "packages/cli/main.ts": "run();\n" });
    wiki.draft = DRAFT.replace(/- .* talks to servers./, "- [`packages/cli`](packages/cli) is the command.");
    await wiki.update();
    expect(visibleDiff(before, wiki.text)).toEqual({ removed: [], added: [expect.stringContaining("is the command")] });
  });

  test("a model's wiki is left as it is, and said to be stale", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit(FIVE);
    Object.assign(wiki, { modelName: undefined, draft: REWORDED });
    expect(await wiki.update()).toMatchObject({ content: undefined, leftStale: [{ section: "Overview" }] });
    await wiki.regenerate();
    expect(wiki.text).toContain("without a model");
  });

  test("a structural wiki is rewritten once there is a model", async () => {
    const wiki = await Wiki.written({ modelName: undefined });
    Object.assign(wiki, { modelName: "test-model", draft: REWORDED });
    await wiki.update();
    expect(wiki.text).toContain("with test-model");
    expect(wiki.text).toContain("The entry point is");
    expect(await wiki.plan()).toMatchObject({ action: "none" });
  });
});

describe("settings", () => {
  test("new notes rewrite the page once", async () => {
    const wiki = await Wiki.written();
    wiki.config = { notes: "Be brief." };
    expect(await wiki.reasons()).toContain("The notes or the language changed in the configuration");
    await wiki.update();
    expect(wiki.drafts).toHaveLength(1);
    expect(await wiki.reasons()).toEqual([]);
  });

  test("a section is added and another removed, but for a person's text in it", async () => {
    const wiki = await Wiki.written();
    wiki.edit("Nothing survives", "Ask the storage team first.\n\nNothing survives");
    wiki.config = { sections: ["Overview", "Limits", "Architecture", "Key Modules", "Getting Started"] };
    wiki.draft = DRAFT.replace("## Architecture", "## Limits\n\nOnly one host is tried.\n\n## Architecture");
    await wiki.update();
    expect(wiki.drafts).toMatchObject([{ sectionIds: ["limits"] }]);
    expect(wiki.text.match(/^## .*/gm).slice(0, 3)).toEqual(["## Overview", "## Limits", "## Architecture"]);
    expect(wiki.text).toMatch(/## Notable Details\n\nAsk the storage team first.\n$/);
    expect(await wiki.reasons()).toEqual([]);
  });
});
