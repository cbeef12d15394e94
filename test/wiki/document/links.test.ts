import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { draftUrl } from "../../../src/wiki/document/link-target.ts";
import { publishBlock, publishForComment, readLinks, retarget, toDraft } from "../../../src/wiki/document/links.ts";

const commit = "a".repeat(40);
const webUrl = "https://git.corp.test/acme/shop";
const blob = `${webUrl}/blob/${commit}`;
const at = { path: "docs/WIKI.md", webUrl, commit };

describe("publishBlock", () => {
  it.each([
    ["[parse](src/url.ts#L10-L24)", `[parse](${blob}/src/url.ts#L10-L24)`],
    ["[parse](./src/url.ts#L10-10)", `[parse](${blob}/src/url.ts#L10)`],
    ["[usage](README.md#L3-L4)", `[usage](${blob}/README.md?plain=1#L3-L4)`],
    ["[page](<app/(shop)/[id] é.tsx#L1>)", `[page](${blob}/app/%28shop%29/%5Bid%5D%20%C3%A9.tsx#L1)`],
    ["[`src/url.ts`](src/url.ts)", "[`src/url.ts`](../src/url.ts)"],
    ["[guide](docs/guide.md#setup)", "[guide](guide.md#setup)"],
    ["[docs](docs/)", "[docs](.)"],
    ["[above](#overview)", "[above](#overview)"],
  ])("places %s", (draft, published) => {
    expect(publishBlock(draft, at)).toBe(published);
  });

  it("cites relatively when there is no remote, from wherever the page is", () => {
    const cite = (path) => publishBlock("[x](src/a.ts#L1-L2)", { path, webUrl: undefined, commit });
    expect(["WIKI.md", "a/b/c.md", "src/W.md"].map(cite)).toEqual([
      "[x](src/a.ts#L1-L2)",
      "[x](../../src/a.ts#L1-L2)",
      "[x](a.ts#L1-L2)",
    ]);
  });

  it("is undone by toDraft and read by readLinks, for any path", () => {
    const name = fc.string({ unit: fc.constantFrom(..."ab é#?%:&()[]{}<>|\\'\"*日-"), minLength: 1, maxLength: 6 });
    const path = fc.array(name, { minLength: 1, maxLength: 3 }).map((parts) => parts.join("/"));
    const lines = fc.constantFrom(undefined, { start: 3, end: 3 }, { start: 3, end: 9 });
    fc.assert(
      fc.property(path, lines, path, fc.constantFrom(webUrl, undefined), (target, range, page, remote) => {
        const location = { path: `${page}.md`, webUrl: remote, commit };
        const draft = `See [\`it\`](${draftUrl({ path: target, lines: range })}) and \`{{ x }}\`.`;
        const published = publishBlock(draft, location);
        const [link] = readLinks(published, location);
        expect([link.text, link.path, link.lines]).toEqual(["it", target, range]);
        expect(toDraft(published, location)).toBe(draft);
      }),
      { seed: 4, numRuns: 100 },
    );
  });
});

describe("readLinks", () => {
  it("still knows its citations after the repository is renamed", () => {
    const renamed = { ...at, webUrl: "https://git.corp.test/acme/store" };
    expect(readLinks(`[x](${blob}/a.ts#L2) and [site](https://site.test/a.ts#L2)`, renamed)).toEqual([
      { text: "x", path: "a.ts", lines: { start: 2, end: 2 }, commit },
    ]);
  });
});

describe("retarget", () => {
  const page = `*  [\`old.ts\`]( ../old.ts "title" ) and\r\n   [run](${blob}/old.ts#L4-L6), [other](<../a b.ts>)\r\n\r\n[ref]: ../old.ts\r\n`;

  it("changes only the links it is asked to, and keeps a permalink's commit", () => {
    const moved = retarget(page, { ...at, commit: "b".repeat(40) }, ({ path, text }) =>
      path === "old.ts" ? { path: "new.ts", text: text.replace("old", "new") } : undefined,
    );
    expect(moved).toBe(page.replaceAll("old.ts", "new.ts"));
  });

  it("keeps every byte when nothing changes", () => {
    expect(retarget(page, at, (link) => link)).toBe(page);
  });
});

describe("publishForComment", () => {
  it("makes every link absolute", () => {
    expect(publishForComment("[a](src/a.ts) [b](src/b.ts#L2) [c](#c)", at)).toBe(
      `[a](${blob}/src/a.ts) [b](${blob}/src/b.ts#L2) c`,
    );
  });

  it.each([
    "@octocat",
    "&#64;octocat",
    "@<!-- -->octocat",
    "[@](#a)octocat",
    "Fixes #12",
    `closes ${webUrl}/issues/12`,
  ])("does not let %s act", (text) => {
    expect(publishForComment(text, at)).not.toMatch(/@octocat|#12|issues\/12/);
  });

  it("leaves code to be copied", () => {
    expect(publishForComment("Run `npm i @scope/pkg`.", at)).toBe("Run `npm i @scope/pkg`.");
  });
});
