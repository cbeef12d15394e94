import { describe, expect, it } from "vitest";
import { publishBlock } from "../../../src/wiki/document/links.ts";
import { findBroken } from "../../../src/wiki/verify/broken.ts";
import { createRepository } from "../../support/repository.ts";
import { SHOP, WEB_URL } from "./shop.ts";

const DRAFT =
  "# Shop\n\n[parse](src/url.ts#L3-L7) and [`src/io/streams.ts`](src/io/streams.ts).\n\nRun `npm run build` for `Product`.";

async function brokenAfter(changes, { webUrl = WEB_URL, edit = (page) => page } = {}) {
  const repository = createRepository(SHOP);
  const location = { path: "docs/WIKI.md", webUrl: webUrl || undefined, commit: repository.head() };
  const page = edit(publishBlock(DRAFT, location));
  const commit = repository.commit({ ...changes, "docs/WIKI.md": page });
  return { page, broken: await findBroken(page, { ...location, commit }, await repository.codebase()) };
}

const reasons = ({ broken }) => broken.map(({ reason }) => reason);
const MOVED = { "src/url.ts": `${"// padding\n".repeat(20)}${SHOP["src/url.ts"]}` };

describe("an existing page", () => {
  it("is not broken by moved lines, since a permalink still shows them", async () => {
    expect(reasons(await brokenAfter(MOVED))).toEqual([]);
  });

  it("is broken by moved lines when its citations are relative", async () => {
    expect(reasons(await brokenAfter(MOVED, { webUrl: "" }))).toEqual(["parse is not at lines 3-7 of src/url.ts"]);
  });

  it("reports each thing that is gone once, in order, and does not vouch for itself", async () => {
    const { page, broken } = await brokenAfter({
      "src/url.ts": SHOP["src/url.ts"].replace("parse", "split"),
      "src/io/streams.ts": null,
      "package.json": SHOP["package.json"].replace('"build"', '"compile"'),
      "src/pages/[id] view.tsx": "export function Item() {}\n",
    });
    expect(broken.map(({ reference, reason }) => [reference, reason])).toEqual([
      ["src/url.ts#L3-L7", "parse is not in src/url.ts"],
      ["src/io/streams.ts", "src/io/streams.ts is not in the repository"],
      ["npm run build", "no script is called build"],
      ["Product", "Product does not occur in the repository"],
    ]);
    expect(broken[3].offset).toBe(page.indexOf("`Product`"));
  });

  it("checks a permalink's lines at its own commit", async () => {
    const edit = (page) => page.replace("#L3-L7", "#L25-L27");
    expect(reasons(await brokenAfter(MOVED, { edit }))).toEqual(["src/url.ts has 11 lines, and no lines 25-27"]);
  });

  it("reports a permalink to a file that its commit never had", async () => {
    const edit = (page) => page.replace("src/url.ts#", "src/link.ts#");
    const result = await brokenAfter({ "src/link.ts": SHOP["src/url.ts"] }, { edit });
    expect(reasons(result)).toEqual([expect.stringMatching(/^src\/link\.ts is not in commit \w{7}$/)]);
  });

  it("checks people's images and anchors, and leaves their outside links alone", async () => {
    const theirs = [
      '<a name="mine"></a>[a](#mine) [b](#shop) [c](#lost) ![d](art/gone.png) [e](https://elsewhere.test)',
      `[f](https://github.com/other/project/blob/${"b".repeat(40)}/lib/x.js#L1)`,
    ];
    expect(reasons(await brokenAfter({}, { edit: (page) => [page, ...theirs].join("\n\n") }))).toEqual([
      "no heading has the anchor #lost",
      "docs/art/gone.png is not in the repository",
    ]);
  });
});
