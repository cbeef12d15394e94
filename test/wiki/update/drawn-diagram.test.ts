import { expect, test } from "vitest";
import { numberOf, Wiki } from "./harness.ts";
import { DRAFT, HTTP_TS, STORE_TS, URL_TS } from "./project.ts";

const DIAGRAM = `\`\`\`mermaid
flowchart TD
  Client[HTTP client] -->|parses with| urls[Addresses]
  Cache[Cache] -->|writes| Memory[(Memory)]
  %% box Client: src/http.ts
  %% box urls: src/url.ts
  %% box Cache: src/store.ts
  %% box Memory: outside
  %% arrow Client urls: src/http.ts#L1
  %% arrow Cache --> Memory: src/store.ts#L4-L6
\`\`\``;
const drawing = (diagram) => DRAFT.replace("## Key Modules", `${diagram}\n\n## Key Modules`);
const written = (diagram = DIAGRAM) => Wiki.written({ draft: drawing(diagram) });
const fencesOf = ({ text }) => text.match(/^```mermaid[^`]*```/gm);

test("the writer's diagram stands in for the computed one, and keeps the evidence that no import gives", async () => {
  const wiki = await written();
  expect(fencesOf(wiki)).toHaveLength(1);
  expect(wiki.text.match(/%% .*/g)).toEqual([
    "%% box Client: src/http.ts",
    "%% box n_urls: src/url.ts",
    "%% box Cache: src/store.ts",
    "%% box Memory: outside",
    `%% arrow Cache Memory: src/store.ts#L4-L6@${wiki.repository.head()}`,
  ]);
  expect(await wiki.inspect()).toEqual({ stale: [], broken: [], fingerprints: [] });
});

test.each([
  ["a box with no paths", "  %% box Cache: src/store.ts\n", "", "box Cache has no"],
  ["a box with a false path", "box Cache: src/store.ts", "box Cache: src/redis.ts", "src/redis.ts is not in"],
  [
    "an arrow with nothing behind it",
    "  %% box Client",
    "  urls --> Client\n  %% box Client",
    "from n_urls to Client is not an import",
  ],
  ["a citation outside its file", "#L4-L6", "#L400-L406", "no lines 400-406"],
])("%s is not published", async (_fault, from, to, reason) => {
  const wiki = new Wiki();
  wiki.draft = drawing(DIAGRAM.replace(from, to));
  expect((await wiki.update()).evidence.removed).toMatchObject([{ reason: expect.stringContaining(reason) }]);
  expect(wiki.text).not.toContain("HTTP client");
});

test("it goes stale when an import goes, or a cited call changes, but not when lines move", async () => {
  const wiki = await written();
  wiki.repository.commit({ "src/store.ts": `// Stores.\n\n${STORE_TS}` });
  expect(await wiki.reasons()).toEqual([]);
  wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("url.ts", "store.ts") });
  expect(await wiki.reasons()).toContainEqual(expect.stringContaining("arrow from Client to n_urls"));
  wiki.repository.commit({
    "src/http.ts": HTTP_TS,
    "src/store.ts": `// Stores.\n\n${STORE_TS.replace("items.set", "disk.write")}`,
  });
  await wiki.update((prompt) => {
    expect(prompt).toContain("%% arrow Cache Memory: src/store.ts#L6-L8\n");
    expect(prompt).toContain(`- Block ${numberOf(prompt, "HTTP client")}: `);
    return "still true";
  });
  expect(wiki.requests).toHaveLength(1);
});

test("it follows a renamed file without a model", async () => {
  const wiki = await written();
  wiki.repository.commit({ "src/store.ts": null, "src/cache.ts": STORE_TS, "src/url.ts": URL_TS });
  await wiki.update();
  expect(wiki.text).toContain("%% box Cache: src/cache.ts");
  expect(wiki.text).toContain(`%% arrow Cache Memory: src/cache.ts#L4-L6@${wiki.repository.head()}`);
  expect(await wiki.reasons()).toEqual([]);
});

test("sent back as it was, it is no edit", async () => {
  const wiki = await written();
  const before = wiki.text;
  wiki.repository.commit({ "src/store.ts": STORE_TS.replace("items.set", "items?.set") });
  await wiki.update((prompt) => {
    const blocks = [...prompt.matchAll(/<block number="(\d+)">(.*?)<\/block>/gs)];
    expect(blocks.map(([, , text]) => text)).toContainEqual(expect.stringContaining("mermaid"));
    return blocks.map(([, number, same]) => `<replace block="${number}">${same}</replace>`).join("\n");
  });
  expect(wiki.text).toBe(before);
});
