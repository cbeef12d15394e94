import { describe, expect, test } from "vitest";
import { comparePlans } from "../../../src/wiki/plan/compare.ts";
import { planUpdate } from "../../../src/wiki/plan/index.ts";
import { memoryCache } from "../../model/harness.ts";
import { PATH, replacing, WEB_URL, Wiki } from "./harness.ts";
import { DRAFT, FILES, HTTP_TS, manifest, STORE_TS, URL_TS } from "./project.ts";

const RECORD = { kind: "update", recordsVerdicts: true };
const SPLIT = { "src/url.ts": `\n${URL_TS.replace('"/", 2', '"/", 3')}` };
const FIVE = { "src/http.ts": HTTP_TS.replace("= 3", "= 5") };
const SAY_FIVE = replacing("gives up", "It gives up after five attempts, as [`RETRIES`](src/http.ts#L3) says.");
const CURRENT = { stale: [], broken: [], fingerprints: [] };

function elsewhere(wiki) {
  wiki.cache = memoryCache();
  return wiki.inspect();
}

describe("still true is recorded in the page", () => {
  test.each([[WEB_URL], [undefined]])("when the task asks, with citations to %s", async (webUrl) => {
    const wiki = await Wiki.written({ webUrl });
    wiki.repository.commit({
      ...SPLIT,
      "src/store.ts": `${STORE_TS.replace("value);", "[value]);")}export function open() {}\n`,
      "package.json": manifest({ version: "2.0.0", bin: "cli.js" }),
      "README.md": "# fetcher\n\nA scheduler for nightly backup jobs.\n",
    });
    const { changes } = await wiki.refresh(RECORD, "still true");
    expect(changes.flatMap(({ edits = [] }) => edits)).toEqual([]);
    expect(wiki.text).toContain(`${webUrl ? wiki.repository.head() : ".."}/src/url.ts#L3-L6`);
    expect(await elsewhere(wiki)).toEqual(CURRENT);
    expect((await wiki.refresh(RECORD)).content).toBeUndefined();
  });

  test("from the cache, in a clone that has no remote", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit(SPLIT);
    await wiki.update("still true");
    wiki.webUrl = undefined;
    await wiki.refresh(RECORD);
    expect(wiki.text).toContain(`${WEB_URL}/blob/${wiki.repository.head()}/src/url.ts#L3-L6`);
    expect(await elsewhere(wiki)).toEqual(CURRENT);
  });

  test("otherwise only with the next real edit, and it is not stale meanwhile", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit(SPLIT);
    expect((await wiki.update("still true")).content).toBeUndefined();
    expect(await wiki.inspect()).toEqual(CURRENT);
    wiki.repository.commit(FIVE);
    const { changes } = await wiki.update(SAY_FIVE);
    expect(changes.map(({ section }) => section)).toEqual(["Overview"]);
    expect(wiki.text).toContain(`${wiki.repository.head()}/src/url.ts#L3-L6`);
    expect(await elsewhere(wiki)).toEqual(CURRENT);
  });
});

test("a verdict outlasts a move of the wiki", async () => {
  const wiki = await Wiki.written({ webUrl: undefined });
  wiki.repository.commit({ "src/url.ts": URL_TS.replace('"/", 2', '"/", 3') });
  await wiki.update("still true");
  const { run } = await wiki.open({ kind: "update" });
  const config = { ...run.config, path: "WIKI.md", strays: new Map([[PATH, "WIKI.md"]]) };
  const { move, pages } = await planUpdate({ ...run, config });
  expect(move.existing.get("WIKI.md")).toContain("(src/url.ts#L2-L5)");
  expect(pages[0].items).toEqual([]);
});

test("links to changed comments and versions move with the next edit, and to mere layout do not", async () => {
  const wiki = await Wiki.written();
  const written = wiki.repository.head();
  wiki.repository.commit({
    "src/url.ts": URL_TS.replace("  return {", "  // Both may be empty.\n  return {"),
    "src/store.ts": `\n${STORE_TS.replaceAll("  ", "\t")}`,
    "package.json": manifest({ version: "1.5.0" }),
  });
  expect((await wiki.update()).content).toBeUndefined();
  const head = wiki.repository.commit(FIVE);
  await wiki.update(SAY_FIVE);
  for (const link of [`${head}/src/url.ts#L2-L6`, `${head}/package.json#L1-L11`, `${written}/src/store.ts#L4-L6`]) {
    expect(wiki.text).toContain(link);
  }
});

test("a page written in a site without an address is current where one is known, and takes it up later", async () => {
  const wiki = await Wiki.written({ webUrl: undefined }, { ...FILES, "mkdocs.yml": "site_name: Fetcher\n" });
  expect(wiki.text).toContain("](/src/url.ts#L2-L5)");
  wiki.webUrl = WEB_URL;
  expect(await wiki.inspect()).toEqual(CURRENT);
  wiki.repository.commit(FIVE);
  await wiki.update(SAY_FIVE);
  expect(wiki.text).not.toContain("](/");
  expect(await elsewhere(wiki)).toEqual(CURRENT);
});

describe("a citation whose code is gone", () => {
  const draft = `${DRAFT}\nAn address [is checked](src/http.ts#L7) on each try.\n`;
  const gone = { "src/http.ts": HTTP_TS.replace(/ {4}if .*\n/, "") };

  test("goes where the model points it", async () => {
    const wiki = await Wiki.written({ draft });
    wiki.repository.commit(gone);
    await wiki.update(replacing("is checked", "An address [is checked](src/http.ts#L5-L8) on each try."));
    expect(wiki.text).toContain(`[is checked](${WEB_URL}/blob/${wiki.repository.head()}/src/http.ts#L5-L8)`);
  });

  test("is judged again when other code comes to its file, but not when lines move", async () => {
    const wiki = await Wiki.written({ draft });
    const replaced = (body) => ({ "src/http.ts": `${gone["src/http.ts"]}\nfunction check() {\n  ${body};\n}\n` });
    const isDoubted = async () => (await wiki.reasons()).some((reason) => reason.includes("is gone"));
    wiki.repository.commit(replaced("return true"));
    await wiki.update("still true");
    expect(wiki.requests[0].prompt).toContain("|  return true;");
    wiki.repository.commit({ "src/http.ts": `// Talks to servers.\n${replaced("return true")["src/http.ts"]}` });
    expect(await isDoubted()).toBe(false);
    wiki.repository.commit(replaced("return false"));
    expect(await isDoubted()).toBe(true);
  });

  test("links its file when the block is kept", async () => {
    const wiki = await Wiki.written({ draft });
    wiki.repository.commit(gone);
    await wiki.refresh(RECORD, "still true");
    expect(wiki.text).toContain("[is checked](../src/http.ts)");
    expect(await elsewhere(wiki)).toEqual(CURRENT);
  });
});

test("two plans tell what the commits between them caused, and where", async () => {
  const wiki = await Wiki.written();
  const plan = async () => planUpdate((await wiki.open({ kind: "update" })).run);
  wiki.repository.commit({ "src/store.ts": STORE_TS.replace("Map", "WeakMap") });
  const base = await plan();
  wiki.repository.commit({ "src/http.ts": `\n${FIVE["src/http.ts"]}`, "src/url.ts": `${URL_TS.split("\n\n")[0]}\n` });
  const regressions = await comparePlans(base, await plan());

  expect(new Set(regressions.map(({ cause }) => cause.path))).toEqual(new Set(["src/http.ts", "src/url.ts"]));
  expect(regressions.filter(({ section }) => section === "Overview")).toMatchObject([
    {
      words: "It gives up after three attempts, as RETRIES says. There is no pause between them.",
      isCertain: false,
      cause: { path: "src/http.ts", lines: { start: 4, end: 4 } },
    },
  ]);
  expect(regressions.filter(({ isCertain }) => isCertain)).toMatchObject([
    { words: "format | Joins host and path", cause: { path: "src/url.ts", lines: { start: 5, end: 5 } } },
  ]);
});

test("the same question is asked at a later commit", async () => {
  const wiki = await Wiki.written();
  const prompts = [];
  for (const files of [FIVE, { "NOTES.txt": "Later.\n" }]) {
    const { text } = wiki;
    wiki.repository.commit(files);
    await wiki.update(SAY_FIVE);
    prompts.push(wiki.requests[0].prompt);
    wiki.text = text;
  }
  expect(prompts[1]).toBe(prompts[0]);
});

test("outdated links alone earn a change after 30 days, unless it was declined", async () => {
  // A copy of the files gets a history of its own, so waiting moves no other test's clock.
  const wiki = await Wiki.written({}, { ...FILES });
  const later = (days, files = {}) => {
    wiki.repository.wait(days);
    wiki.repository.commit(files);
  };
  later(29, SPLIT);
  await wiki.update("still true");
  expect((await wiki.update()).content).toBeUndefined();

  later(1);
  const { fingerprints } = await wiki.inspect();
  expect((await wiki.update(undefined, fingerprints)).content).toBeUndefined();
  const { changes } = await wiki.update();
  expect(changes).toMatchObject([{ reasons: [{ text: "Links showed outdated code of src/url.ts" }] }]);
  expect(await elsewhere(wiki)).toEqual(CURRENT);

  later(29, { "src/url.ts": URL_TS });
  await wiki.update("still true");
  expect((await wiki.update()).content).toBeUndefined();
});
