import { createHash } from "node:crypto";
import fc from "fast-check";
import { visit } from "unist-util-visit";
import { expect, it } from "vitest";
import { MAX_TEXT_BYTES } from "../../../src/github/limits.ts";
import { parseMarkdown } from "../../../src/wiki/document/markdown.ts";
import { compareWords } from "../../../src/wiki/plan/word-changes.ts";
import { renderBody } from "../../../src/workers/repository/pull-request/body.ts";
import { withEdits } from "../../../src/workers/repository/pull-request/edits.ts";
import { emptyState } from "../../../src/workers/repository/pull-request/next-state.ts";
import { readState } from "../../../src/workers/repository/pull-request/state.ts";
import { markChanges } from "../../../src/workers/repository/pull-request/word-diff.ts";

const WEB = "https://github.test/acme/tool";
const PATH = "docs/WIKI.md";
const start = emptyState({ path: PATH, isFirst: false, source: "a".repeat(40) });
const page = (...blocks: string[]) => ["## Overview", ...blocks].join("\n\n");
const wiki = (...blocks: string[]) => new Map([[PATH, page(...blocks)]]);
const filler = (word: string, count: number) => `${word} `.repeat(count);

it.each([
  ["It tries 3 times.", "It tries 5 times.", "It tries <del>3</del> times.", "It tries <b>5</b> times."],
  ["Needs Node 18.2.", "Needs Node 20.1.", "Needs Node <del>18.2</del>.", "Needs Node <b>20.1</b>."],
  ["It is safe.", "It is not safe.", "It is safe.", "It is <b>not</b> safe."],
  ["Takes an old job", "Takes a new job", "Takes <del>an old</del> job", "Takes <b>a new</b> job"],
  ["最多重试三次。", "最多重试五次。", "最多重试<del>三</del>次。", "最多重试<b>五</b>次。"],
  ["npm ci\nnpm test", "npm ci\nnpm start", "npm ci<br>npm <del>test</del>", "npm ci<br>npm <b>start</b>"],
  ["", "A | B", "*(new)*", "A \\| B"],
  ["Gone.", "", "Gone.", "*(removed)*"],
])("marks what differs between %j and %j", (before, after, markedBefore, markedAfter) => {
  expect(markChanges(before, after)).toEqual({ before: markedBefore, after: markedAfter });
});

it("shows a change in the middle of a very long block, with little around it", () => {
  const [from, to] = ["three", "five"].map((word) => wiki(`${filler("early", 200)}${word} ${filler("late", 200)}`));
  const row = renderBody(withEdits(start, { from, to }), WEB).match(/^\| ….*/m)[0];
  expect(row).toMatch(/early <del>three<\/del> late.*early <b>five<\/b> late/);
  expect(row.length).toBeLessThan(600);
});

it("compares words, not link targets, in prose and in diagrams", () => {
  const version = (commit: string, ...more: string[]) =>
    page(
      `See [\`run\`](${WEB}/blob/${commit}/a.ts#L1).`,
      `\`\`\`mermaid\nflowchart LR\n  A --> B\n  %% arrow A B: a.ts#L1@${commit}\n\`\`\``,
      ...more,
    );
  expect(compareWords(version("a".repeat(40), "Old."), version("b".repeat(40), "- New."))).toMatchObject({
    relinked: 2,
    changes: [
      { before: "", after: "New." },
      { before: "Old.", after: "" },
    ],
  });
});

it("keeps the reasons of an insertion that is edited again", () => {
  const step = (state, before: string, after: string, text: string) => {
    const reasons = [{ text, commit: undefined }];
    const changes = [{ page: PATH, section: "Overview", reasons, edits: [{ before, after, reasons }] }];
    return withEdits(state, { from: wiki(), to: wiki(after) }, changes);
  };
  const { edits } = step(step(start, "", "One.", "came"), "One.", "Two.", "changed");
  expect(edits.items).toMatchObject([{ before: "", after: "Two." }]);
  expect(edits.items[0].reasons.map(({ text }) => text)).toEqual(expect.arrayContaining(["came", "changed"]));
});

it("fits a page of edits with the state whole, and counts those left out", () => {
  const noise = Array.from({ length: 160 }, (_, index) =>
    createHash("shake256", { outputLength: 150 }).update(`${index}`).digest("hex").replace(/.{6}/g, "$&| "),
  );
  const state = withEdits(start, { from: wiki(...noise.slice(0, 80)), to: wiki(...noise.slice(80)) });
  for (const appended of ["", "A paragraph.\n\n".repeat(1200)]) {
    const body = renderBody(state, WEB, appended);
    expect(Buffer.byteLength(body)).toBeLessThanOrEqual(MAX_TEXT_BYTES);
    expect(readState(body)).toEqual(state);
    expect(body).toContain("/wiki help");
    expect(body.match(/^\| .*<del>/gm).length + Number(/(\d+) more edits/.exec(body)[1])).toBe(80);
  }
});

it("keeps an edit's words from mentioning, closing, linking or breaking out", () => {
  const pieces = [
    "\n",
    " ",
    " ",
    "`",
    "\\",
    "|",
    "@",
    "octocat",
    "fixes ",
    "#",
    "1",
    "</b>",
    "<!--",
    "[a](b)",
    "*",
    "中",
  ];
  const words = fc.array(fc.constantFrom(...pieces, `${WEB}/issues/1`), { maxLength: 10 }).map((all) => all.join(""));
  const property = fc.property(words, words, words, (shared, old, fresh) => {
    const edit = {
      page: PATH,
      section: "S",
      before: shared + old,
      after: shared + fresh,
      was: "",
      is: "",
      reasons: [],
    };
    const body = renderBody({ ...start, edits: { items: [edit], omitted: 0 } }, WEB);
    const table = body.slice(body.indexOf("| Before"), body.indexOf("Cost:"));
    expect(table).not.toMatch(/\bfixes +(#1|`?https)/);
    const tree = parseMarkdown(table);
    expect(tree.children).toMatchObject([{ children: [{}, { children: [{}, {}, {}] }] }]);
    visit(tree, (node) => {
      expect(node.type).not.toBe("link");
      if (node.type === "text") expect(node.value).not.toMatch(/(?<!\w)@octocat|#1/);
      if (node.type === "html") expect(node.value).toMatch(/^<(\/?del|\/?b|br)>$/);
    });
  });
  fc.assert(property, { seed: 7, numRuns: 100 });
});
