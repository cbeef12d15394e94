import { describe, expect, it } from "vitest";
import { parseRepositoryConfig } from "../../src/config/parse.ts";
import { DEFAULT_CONFIG, MAX_CONFIG_BYTES } from "../../src/config/repository.ts";
import { isWikiPath } from "../../src/config/wiki-paths.ts";

const parse = (text) => parseRepositoryConfig(text, ".github/wiki.yml");

describe("wiki.yml", () => {
  it.each(["", "# only a comment\n", "---\n", "exclude:\nsnapshot:\n"])("reads %j as the defaults", (text) => {
    expect(parse(text)).toEqual(DEFAULT_CONFIG);
  });

  it("fills in what a group leaves out", () => {
    expect(parse("snapshot:\r\n  maxFiles: 10\r\n").snapshot).toEqual({
      maxFiles: 10,
      maxFileBytes: 12288,
      maxTotalBytes: 122880,
      maxTreeEntries: 500,
      largeFiles: "condense",
    });
  });

  it.each([
    ["```yaml\ndepth: deep\n```\n", { depth: "deep" }],
    ['checkRun: "False"\nsnapshot: { maxFiles: "9" }', { checkRun: false, snapshot: { maxFiles: 9 } }],
    ["trigger: Weekly\ndepth: DEEP", { trigger: "weekly", depth: "deep" }],
    ["snapshot: { largeFiles: Skip }", { snapshot: { largeFiles: "skip" } }],
    ["trigger: “ｗｅｅｋｌｙ”", { trigger: "weekly" }],
    ["trigger:\u00a0weekly\u00a0# Mondays", { trigger: "weekly" }],
    ["trigger\u202f: weekly\u200b", { trigger: "weekly" }],
    ["\u200etrigger：daily", { trigger: "daily" }],
    ["enabled: False\u00a0", { enabled: false }],
    ["snapshot:\n\u00a0\u00a0maxFiles:\u30003", { snapshot: { maxFiles: 3 } }],
    ["exclude:\n  -\u00a0a\n  – b", { exclude: ["a", "b"] }],
    ["exclude:\n  - “*.md”\n  - a/**\u200b\n  - b\u00a0# old", { exclude: ["*.md", "a/**", "b"] }],
    ["notes: |\n  Note\u00a0: “a”\nsections: [A\u3000B]", { notes: "Note\u00a0: “a”\n", sections: ["A\u3000B"] }],
  ])("reads %j as it looks", (text, expected) => {
    expect(parse(text)).toMatchObject(expected);
  });

  it.each([
    ["trigger: w\u0435ekly", "must be one of: push, daily, weekly, manual (it holds the character U+0435"],
    ["d\u0435pth: deep", "(did you mean depth?) (it holds the character U+0435"],
    ["depth:\u00a0deep\ntrigger: often", "line 2: trigger must be one of"],
    ["enabled: true\ndepth: shallow", "line 2: depth must be one of: overview, deep"],
    ["\n\nsnapshot:\n  maxFiles: 900", "line 4: snapshot.maxFiles must be at most 200"],
    ["snapshot:\n  maxfiles: 9", "line 2: snapshot.maxfiles is not a setting (did you mean maxFiles?); allowed here:"],
    ["exclude: docs/**", "line 1: exclude must be a list"],
    ["enabled: no", "line 1: enabled must be true or false"],
    ["pages:\n  - title: A\n    paths: [a]\n  - title: B", "line 4: pages[1].paths must be a list"],
    ["sections: [A, a]", "line 1: sections must not name a section twice"],
    ["- a", "line 1: the file must be a set of key: value pairs"],
    ["path: a.md\npath: b.md", "line 2: not valid YAML"],
    ["exclude:\n  - *.md", "quote any glob that starts with a star"],
  ])("explains %j", (text, message) => {
    expect(() => parse(text)).toThrow(message);
  });

  it.each([
    "../WIKI.md",
    "docs/../../WIKI.md",
    "/etc/WIKI.md",
    "C:/WIKI.md",
    "docs\\WIKI.md",
    "docs//WIKI.md",
    ".github/WIKI.md",
    "./.GitHub/workflows/x.md",
    ".git/WIKI.md",
    "docs/.git./WIKI.md",
    "src/index.ts",
    "docs/.md",
    "docs/\u202Egpj.md",
  ])("refuses the path %j", (path) => {
    expect(() => parse(`path: ${JSON.stringify(path)}`)).toThrow("line 1: path must be a Markdown file inside");
  });

  it.each([
    ["./WIKI.md", "WIKI.md"],
    ["my docs/Über (alt).markdown", "my docs/Über (alt).markdown"],
  ])("accepts the path %j", (path, expected) => {
    expect(parse(`path: ${path}`).path).toBe(expected);
  });

  it("refuses an alias bomb and an oversized file", () => {
    const levels = Array.from({ length: 20 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);
    expect(() => parse(["a0: &a0 [x]", ...levels].join("\n"))).toThrow("expands too far");
    expect(() => parse("#".repeat(MAX_CONFIG_BYTES + 1))).toThrow("larger than 32 KB");
  });

  it("refuses deep nesting as a configuration error", () => {
    expect(() => parse(`notes: ${"[".repeat(15_000)}`)).toThrow(expect.objectContaining({ code: "config" }));
  });
});

it("knows the wiki's own files", () => {
  const paths = ["docs/WIKI.md", "docs/wiki/core.md", "docs/wiki/old/core.md", "docs/wiki/a.png", "docs/other.md"];
  expect(paths.filter((path) => isWikiPath(path, DEFAULT_CONFIG))).toEqual(["docs/WIKI.md", "docs/wiki/core.md"]);
});
