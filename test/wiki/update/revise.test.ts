import { expect, test } from "vitest";
import { pageToRevise } from "../../../src/wiki/plan/target-page.ts";
import { memoryCache } from "../../model/harness.ts";
import { numberOf, PATH, replacing, visibleDiff, Wiki } from "./harness.ts";
import { DRAFT, HTTP_TS, REWORDED } from "./project.ts";

const CORRECTED = "The first try counts towards [`RETRIES`](src/http.ts#L3).";
const INSTRUCTION = 'Say that the "first" try counts {{ too }}\r\n(see @someone)';

function revise(wiki, answer, words = undefined) {
  const line = words && wiki.lineOf(words);
  const target = line && { path: PATH, lines: { start: line, end: line } };
  return wiki.refresh({ kind: "revise", instruction: INSTRUCTION, target }, answer);
}

test("a correction holds through regenerations and updates, with the page as the only record", async () => {
  const wiki = await Wiki.written();
  const before = wiki.text;
  await revise(wiki, replacing("gives up", CORRECTED));
  expect(wiki.requests[0].reading.tools.length).toBeGreaterThan(0);
  expect(visibleDiff(before, wiki.text).added).toEqual([expect.stringContaining("The first try counts")]);
  expect(wiki.text).not.toContain("{{");

  wiki.cache = memoryCache();
  for (const draft of [REWORDED, DRAFT]) {
    await wiki.regenerate(draft);
    expect(wiki.text.match(/RETRIES/g)).toHaveLength(1);
    expect(wiki.text).toContain("The first try counts");
    expect(wiki.drafts[0].corrections).toContain('Say that the "first" try counts {{ too }} (see @someone)');
  }

  wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 5") });
  await wiki.update(replacing("first try", "The first try counts towards the five [`RETRIES`](src/http.ts#L3)."));
  expect(wiki.requests[0].prompt).toContain('Say that the "first" try counts');
  await wiki.regenerate(REWORDED);
  expect(wiki.text).toContain("towards the five");
});

test("what a revise deleted stays deleted", async () => {
  const wiki = await Wiki.written();
  await revise(wiki, (prompt) => `<delete block="${numberOf(prompt, "gives up")}"/>`);
  await wiki.regenerate(REWORDED);
  expect(wiki.text).not.toContain("RETRIES");
});

test("a revised summary is kept", async () => {
  const wiki = await Wiki.written();
  await revise(wiki, replacing("Fetches addresses", "The team's fetcher."));
  await wiki.regenerate(REWORDED);
  expect(wiki.text).toMatch(/^# fetcher\n\nThe team's fetcher.\n\n.Generated/);
});

test("a review comment can change only its own lines, or under a heading its section", async () => {
  const wiki = await Wiki.written();
  await revise(wiki, `<replace block="1">${CORRECTED}</replace><delete block="2"/>`, "gives up");
  expect(wiki.requests[0].prompt.match(/<block number/g)).toHaveLength(1);
  expect(wiki.requests[0].prompt).toContain("3|export const RETRIES = 3;");
  expect(wiki.text).toContain("Every call starts");
  await revise(wiki, '<delete block="1"/>', "## Key Modules");
  expect(wiki.requests[0].prompt.match(/<block number/g)).toHaveLength(3);
});

test("it says why when nothing can be changed", async () => {
  const wiki = await Wiki.written();
  await expect(revise(wiki, "<decline>The code tries three times.</decline>")).rejects.toThrow(
    "The code tries three times.",
  );
  await expect(revise(wiki, '<replace block="2">See [`wait`](src/wait.ts#L1).</replace>')).rejects.toThrow(
    "failed verification",
  );
  wiki.edit("three attempts", "three goes");
  await expect(revise(wiki, undefined, "three goes")).rejects.toThrow("never rewritten");
  wiki.modelName = undefined;
  await expect(revise(wiki)).rejects.toThrow("needs a model");
});

test("an instruction finds the page that speaks of its subject", async () => {
  const wiki = await Wiki.written();
  const front = wiki.text.replace(/It gives up.*\n/, "");
  const pages = new Map([
    [PATH, front],
    ["docs/wiki/http.md", wiki.text],
  ]);
  expect(pageToRevise("retries also counts the first attempt", pages)).toBe("docs/wiki/http.md");
  expect(pageToRevise("be less formal", pages)).toBeUndefined();
});
