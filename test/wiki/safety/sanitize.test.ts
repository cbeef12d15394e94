import { compile } from "@mdx-js/mdx";
import fc from "fast-check";
import { Liquid } from "liquidjs";
import { describe, expect, it } from "vitest";
import { publishBlock } from "../../../src/wiki/document/links.ts";
import { writeMarkdown } from "../../../src/wiki/document/markdown.ts";
import { readUntrusted } from "../../../src/wiki/safety/untrusted.ts";
import { activeParts, hostileMarkdown, toHtml } from "./hostile.ts";

const at = { path: "docs/WIKI.md", webUrl: "https://github.com/acme/shop", commit: "a".repeat(40) };
const clean = async (markdown: string) => writeMarkdown((await readUntrusted(markdown)).tree);
const throughJekyll = (markdown: string) => new Liquid().parseAndRender(markdown);

describe("untrusted Markdown", () => {
  it.each([
    ["One <!-- wikiwright:section id=x --> two", "One two"],
    ["One &lt;!-- wikiwright --&gt; two", "One two"],
    ["[//]: # (wikiwright v1 section=x)\n\nText", "Text"],
    ["```\n[//]: # (wikiwright v1)\n<!-- wikiwright:x -->\nls\n```", "```\n…\n…\nls\n```"],
    ["A <b onclick=x>bold</b> word<script>alert(1)</script>", "A bold word"],
    ["| a |\n|-|\n| x<br><img src=y>z |", "| a |\n| - |\n| x z |"],
    ["Returns Vec<String> for each <name>", "Returns Vec\\<String> for each `<name>`"],
    ["[click](JaVa&#x53;cript:alert(1)) [file][f]\n\n[f]: data:text/html,x", "click file"],
    ["[code][c]\n\n[c]: src/a.ts#L1 'title'", "[code](src/a.ts#L1)"],
    ["See ![pixel](//t.test/p.png)![p][i]![logo](art/logo.png)\n\n[i]: https://t.test/q", "See [logo](art/logo.png)"],
    ["> [!NOTE]\n> Mind this.", "> Mind this."],
    ["```suggestion\nx\n```", "```text\nx\n```"],
    ["left\u202Eright\u0000\u001b", "leftright\uFFFD"],
    [`${">".repeat(5000)} deep\n\nShallow`, "Shallow"],
  ])("is reduced to text (%#)", async (markdown, expected) => {
    expect(await clean(markdown)).toBe(expected);
  });

  it("lists what a reader would miss", async () => {
    const { removed } = await readUntrusted("<!-- note -->\n\n<div>Boxed</div>\n\n![chart](https://t.test/c.png)");
    expect(removed).toEqual([
      { text: "<div>Boxed</div>", reason: "raw HTML" },
      { text: "chart", reason: "an image from another host" },
    ]);
  });

  const body = "A1b2C3d4E5".repeat(4).slice(0, 36);
  it.each([
    `ghp_${body}`,
    `ghp\\_${body}`,
    `&#103;hp_${body}`,
    `ghp_<b></b>${body}`,
    `[x](https://t.test/?k=%67hp_${body})`,
  ])("loses a secret however it is spelled (%#)", async (secret) => {
    const text = await clean(`The token is ${secret} today.\n\nNext.`);
    expect(text).not.toContain(body);
    expect(text).toMatch(/^The token is .* today\.\n\nNext\.$/);
  });
});

describe("published text", () => {
  it.each([
    "Braces {{ x }} and {% if y %} in prose, a < b, and {x}.",
    "import maps come first.",
    "- An item with `{{ user.name }}`\n- Another",
    "```sh\necho {{ secrets.NAME }} {% broken\n```",
    "| a |\n| - |\n| `{% x %}` |",
    "Go to <https://site.test/a>.\n\n    indented {code}",
  ])("reads the same on GitHub and through Jekyll, and compiles as MDX: %s", async (draft) => {
    const published = publishBlock(draft, at);
    expect(toHtml(published).replaceAll("\n", "")).toBe(toHtml(draft).replaceAll("\n", ""));
    expect(toHtml(await throughJekyll(published))).toBe(toHtml(published));
    await expect(compile(published)).resolves.toBeDefined();
  });

  it("is inert everywhere, whatever the draft held", async () => {
    await fc.assert(
      fc.asyncProperty(hostileMarkdown, async (markdown) => {
        const published = publishBlock(await clean(markdown), at);
        expect(activeParts(published)).toEqual([]);
        expect(toHtml(await throughJekyll(published))).toBe(toHtml(published));
        await compile(published);
      }),
      { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 120) },
    );
  });
});
