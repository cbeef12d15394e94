import { format } from "prettier";
import { expect, it } from "vitest";
import { retirePage } from "../../../src/wiki/write/sections.ts";
import { applied, runOn, shortlink, updateWiki } from "../fixture.ts";
import { Wiki } from "../update/harness.ts";

const HEAD = "https://github.com/example/shortlink/blob/HEAD";
const config = { depth: "deep" };

async function update(repository, existing, options = {}) {
  return applied(existing, await updateWiki(await runOn(repository, { config, existing, ...options })));
}

const textOf = (wiki) => [...wiki.values()].join("\n");

it("fits a deep wiki to a site that comes later, then follows renames in a clone with no remote", async () => {
  const repository = shortlink();
  const before = await update(repository, new Map());
  expect(textOf(before)).toContain("](../src/");

  repository.commit({ "mkdocs.yml": "site_name: Shortlink\n" });
  const fitted = await update(repository, before);
  expect(textOf(fitted)).not.toMatch(/\]\((\.\.\/)+(src|package|README)/);
  expect(textOf(fitted)).toContain(`${HEAD}/src/store/journal.js`);
  for (const text of fitted.values()) expect(await format(text, { parser: "markdown" })).toBe(text);

  repository.commit({});
  expect(await update(repository, fitted, { webUrl: "https://github.com/fork/shortlink" })).toEqual(fitted);

  repository.git("mv", "src/store/journal.js", "src/store/logbook.js");
  repository.commit({});
  const mended = textOf(await update(repository, fitted, { webUrl: undefined }));
  expect(mended).toContain(`${HEAD}/src/store/logbook.js`);
  expect(mended).not.toContain(`${HEAD}/src/store/journal.js`);
});

it("reports a dead absolute link", async () => {
  const wiki = await Wiki.written();
  wiki.text += "\nSee [this](https://github.com/example/fetcher/blob/HEAD/gone.ts).\n";
  wiki.webUrl = undefined;
  expect((await wiki.inspect()).broken).toMatchObject([{ reference: "gone.ts" }]);
});

it("writes the front matter that Sphinx wants, and does not take it for a person's", async () => {
  const repository = shortlink();
  repository.commit({ "docs/conf.py": 'extensions = ["myst_parser"]\n' });
  const page = (await update(repository, new Map(), { config: {} })).get("docs/WIKI.md");
  expect(page).toMatch(/^---\norphan: true\n---\n\n# /);
  expect(await format(page, { parser: "markdown" })).toBe(page);
  expect(retirePage("docs/WIKI.md", page).content).toBeNull();
});

it("keeps a table formatted around a person's row", async () => {
  const table = (job: string) => `\n\n| Part | Job |\n|-|-|\n| Queue | ${job} |\n| Cache | Keeps answers |\n`;
  const wiki = new Wiki();
  const { draft } = wiki;
  await wiki.regenerate(draft + table("Waits"));
  wiki.edit("Keeps answers", "Holds replies");
  await wiki.regenerate(draft + table("Waits until a worker is free"));
  expect(wiki.text).toMatch(/Waits until a worker is free \|\n\| Cache \| Holds replies +\|/);
  expect(await format(wiki.text, { parser: "markdown" })).toBe(wiki.text);
});
