import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { visit } from "unist-util-visit";
import { expect, it } from "vitest";
import { environmentSchema, readEnvironment } from "../../src/config/environment.ts";
import { parseRepositoryConfig } from "../../src/config/parse.ts";
import { anchorsOf, headingsOf, parseMarkdown } from "../../src/wiki/document/markdown.ts";
import { runCli } from "../cli/run-cli.ts";
import { jsonSchema } from "../config/json-schema.ts";

/** Without the padding that aligns tables. */
const read = (path) => readFileSync(path, "utf8").replace(/ +\|/g, " |");
const PAGES = readdirSync("docs")
  .filter((name) => name.endsWith(".md"))
  .map((name) => `docs/${name}`);
const [repositoryPart, environmentPart] = read("docs/configuration.md").split("## Environment");

/** The first two columns of the rows that start with code. */
const rows = (text) =>
  Object.fromEntries([...text.matchAll(/^\| `(.+?)` \| (?:`(.+?)` )?\|/gm)].map((row) => [row[1], row[2] ?? ""]));
const shown = (value) => (typeof value === "object" ? "" : String(value ?? ""));

function defaultsOf({ properties }, prefix = "") {
  return Object.entries(properties).flatMap(([key, schema]) =>
    schema.properties ? defaultsOf(schema, `${key}.`) : [[prefix + key, shown(schema.default)]],
  );
}

it("ships the JSON Schema that the code checks by (npm run schema)", () => {
  expect(JSON.parse(read("docs/wiki.schema.json"))).toEqual(jsonSchema);
});

it("lists every key of wiki.yml with its default, under an example that is valid", () => {
  expect(rows(repositoryPart)).toEqual(Object.fromEntries(defaultsOf(jsonSchema)));
  expect(parseRepositoryConfig(/```yaml\n(.*?)```/s.exec(repositoryPart)[1], "example").depth).toBe("deep");
});

it("lists every variable with its default", () => {
  const defaults = { ...readEnvironment({}), WIKI_DATA_DIR: undefined };
  const expected = Object.keys(environmentSchema.shape).map((name) => [name, shown(defaults[name])]);
  expect(rows(environmentPart)).toEqual(Object.fromEntries(expected));
});

it("lists every command and flag of the command line", async () => {
  const page = read("docs/command-line.md");
  const commands = (await runCli(["--help"], {})).stdout.split("Commands:")[1].match(/(?<=^ {2})(?!help)[a-z]+/gm);
  const helps = await Promise.all(commands.map((command) => runCli([command, "--help"], {})));
  const flags = new Set(helps.flatMap(({ stdout }) => stdout.match(/(?<=^ {2})--[a-z-]+/gm) ?? []));
  expect(page.match(/(?<=^\| `wikiwright )[a-z]+/gm).sort()).toEqual(commands.sort());
  expect(page.match(/(?<=^\| `)--[a-z-]+/gm).sort()).toEqual([...flags].sort());
});

it.each(["README.md", ...PAGES])("%s links only to what exists", (page) => {
  const broken = [];
  visit(parseMarkdown(read(page)), "link", ({ url }) => {
    if (/^https?:/.test(url)) return;
    const [path, anchor] = url.split("#");
    const target = path ? join(dirname(page), path) : page;
    const hasAnchor = () =>
      !anchor || /^L\d/.test(anchor) || anchorsOf(headingsOf(parseMarkdown(read(target)))).includes(anchor);
    if (!existsSync(target) || !hasAnchor()) broken.push(url);
  });
  expect(broken).toEqual([]);
});

it("names every page in the README", () => {
  expect(PAGES.filter((page) => !read("README.md").includes(`(${page})`))).toEqual([]);
});

it("quotes the model-written example word for word", () => {
  const quotes = read("README.md").match(/(?<=^> ).+/gm);
  const page = read("fixtures/quality/flask.model-written.md");
  expect(quotes.filter((quote) => !page.includes(quote))).toEqual([]);
});
