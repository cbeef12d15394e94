import { describe, expect, it } from "vitest";
import { fitToSite, publishBlock, readLinks, toDraft } from "../../../src/wiki/document/links.ts";
import { findSite } from "../../../src/wiki/document/site.ts";

const WEB_URL = "https://github.com/acme/shop";
const plain = { path: "docs/WIKI.md", webUrl: WEB_URL, commit: "a".repeat(40) };
const inSite = (generator: string) => ({ ...plain, site: { generator, root: "docs" } });

function siteIn(files: Record<string, string>, page = "docs/WIKI.md") {
  return findSite({ files: new Map(Object.entries(files)), read: async (path) => files[path] }, page);
}

describe("finding the site", () => {
  it.each([
    ["MkDocs", "docs", { "mkdocs.yml": "site_name: x\n# docs_dir: old" }],
    ["MkDocs", "docs", { "site/mkdocs.yaml": "docs_dir: '../docs/' # shared" }],
    ["MkDocs", "docs", { "zensical.toml": '[project]\ndocs_dir = "docs"' }],
    ["Docusaurus", "docs", { "docusaurus.config.ts": "plugins: [{ path: 'api' }]" }],
    ["Docusaurus", "docs", { "website/docusaurus.config.js": 'docs: { path: "../docs" }' }],
    ["VitePress", "docs", { "docs/.vitepress/config.mts": "", "_config.yml": "" }],
    ["VitePress", "docs", { ".vitepress/config/index.ts": "{ srcDir: './docs' }" }],
    ["VitePress", "docs", { "package.json": '{"scripts": {"docs": "vitepress build docs"}}' }],
    ["VuePress", "docs", { "docs/.vuepress/config.js": "" }],
    ["Sphinx", "docs", { "docs/conf.py": 'extensions = ["myst_parser"]' }],
    ["mdBook", "docs", { "book.toml": '[book]\nsrc = "docs"' }],
    ["Jekyll", "docs", { "docs/_config.yml": "theme: minima" }],
    ["Jekyll", "", { "_config.yml": "theme: minima" }],
    ["Hugo", "docs", { "config/_default/hugo.toml": "contentDir = 'docs'" }],
    ["docsify", "docs", { "docs/index.html": "<script>window.$docsify = {}</script>" }],
  ])("%s at %j: %j", async (generator, root, files) => {
    expect(await siteIn(files)).toMatchObject({ generator, root });
  });

  it.each([
    ["Starlight", "web/src/content/docs/wiki.md", { "web/astro.config.mjs": "starlight({})" }],
    ["Hugo", "content/wiki.md", { "hugo.yaml": "title: x" }],
    ["mdBook", "docs/src/wiki.md", { "docs/book.toml": "" }],
  ])("%s around %s", async (generator, page, files) => {
    expect(await siteIn(files, page)).toMatchObject({ generator });
  });

  it.each([
    { "mkdocs.yml": "docs_dir: manual" },
    { "examples/one/mkdocs.yml": "" },
    { "docs/docusaurus.config.js": "" },
    { "docs/conf.py": "extensions = []" },
    { "docs/index.html": "<p>Hello</p>" },
    { "config.toml": 'source = "docs"' },
  ])("finds none in %j", async (files) => {
    expect(await siteIn(files)).toBeUndefined();
  });

  it("reads the repository's address", async () => {
    expect(await siteIn({ "mkdocs.yml": `repo_url: ${WEB_URL}.git` })).toMatchObject({ webUrl: WEB_URL });
  });
});

describe("a link in a site", () => {
  it.each([
    ["src/a%20b.ts", `${WEB_URL}/blob/HEAD/src/a%20b.ts`, "/src/a%20b.ts"],
    ["README.md#usage", `${WEB_URL}/blob/HEAD/README.md#usage`, "/README.md#usage"],
    [".", `${WEB_URL}/tree/HEAD`, "/"],
    ["docs", `${WEB_URL}/blob/HEAD/docs`, "/docs"],
    ["docs/_parts/a.md", `${WEB_URL}/blob/HEAD/docs/_parts/a.md`, "/docs/_parts/a.md"],
    ["src/a.ts#L2", `${WEB_URL}/blob/${plain.commit}/src/a.ts#L2`, "/src/a.ts#L2"],
    ["docs/wiki/core.md#purpose", "wiki/core.md#purpose", "wiki/core.md#purpose"],
  ])("to %s is read back, with or without an address", (target, absolute, fromRoot) => {
    const draft = `[x](${target})`;
    for (const [webUrl, url] of [
      [WEB_URL, absolute],
      [undefined, fromRoot],
    ]) {
      const location = { ...inSite("MkDocs"), webUrl };
      expect(publishBlock(draft, location)).toBe(`[x](${url})`);
      expect(toDraft(`[x](${url})`, location)).toBe(draft);
      expect(fitToSite(publishBlock(draft, { ...plain, webUrl: undefined }), location)).toBe(`[x](${url})`);
    }
  });

  it("to another repository is not ours", () => {
    expect(readLinks("[x](https://github.com/other/tool/blob/HEAD/a.ts)", inSite("MkDocs"))).toEqual([]);
  });
});

it.each([
  ["VitePress", "On `{{ os }}` and `b`.", "On <span v-pre>`{{ os }}`</span> and `b`."],
  ["VuePress", "- Plain \\{\\{ x }}", "- Plain <span v-pre>\\{\\{</span> x }}"],
  ["VitePress", "```sh\necho {{ x }}\n```", "```sh\necho {{ x }}\n```"],
  ["Hugo", "`{{< ref x >}}` `{{ .Title }}`", "`{{\u2060< ref x >}}` `{{ .Title }}`"],
  ["mdBook", "`{{#include a.rs}}`", "`{{\u2060#include a.rs}}`"],
  ["MkDocs", "On `{{ os }}`.", "On `{{ os }}`."],
])("keeps %s from running %j", (generator, draft, expected) => {
  const location = inSite(generator);
  const published = publishBlock(draft, location);
  expect(published.replace(/\n*^\[\/\/\]:.*\n*/gm, "")).toBe(expected);
  expect(toDraft(published, location)).toBe(draft);
  expect(fitToSite(published, location)).toBe(published);
  expect(fitToSite(publishBlock(draft, plain), location)).toBe(published);
});
