import fc from "fast-check";
import { fromMarkdown } from "mdast-util-from-markdown";
import { visit } from "unist-util-visit";
import { describe, expect, it } from "vitest";
import { findHeadings } from "../src/code/parse/outline/headings.ts";
import { findCommand } from "../src/workers/command/parse.ts";

const RUNS = { seed: 14, numRuns: 500 };
const PREFIXES = ["", "", "", "", "", "", " ", "  ", "   ", "    ", "\t", "> ", ">", "- ", "* ", "1. ", "2) ", "  - "];
const BLOCKS = ["", "", "", "text", "# A", "## B ##", "#no", "===", "---", "-", "***", "```", "````", "~~~", "~~~~ sh"];
const HTML = ["<!--", "-->", "<div>", "</div>", "<img src='a'>"];

const documents = (bodies: string[]) =>
  fc.array(
    fc.tuple(fc.constantFrom(...PREFIXES), fc.constantFrom(...bodies)).map((parts) => parts.join("")),
    { maxLength: 10, size: "max" },
  );

/** micromark departs from the specification here: it lets no empty or `2)` item follow indented code. */
const isParsedWrongly = (text: string) => /( {4}|\t).*\n[\s>]*(2\)|([-*>] |1\. |[ \t])*(-|\*|1\.) *$)/m.test(text);

describe("against a CommonMark parser", () => {
  it("finds the same headings", () => {
    const property = fc.property(documents([...BLOCKS, ...HTML, "<pre>", "</pre>", "```a```"]), (body) => {
      // A first line of `---` would open front matter, which CommonMark does not have.
      const lines = ["", ...body];
      fc.pre(!isParsedWrongly(lines.join("\n")));
      const headings = fromMarkdown(lines.join("\n")).children.filter((node) => node.type === "heading");
      const expected = headings.map(({ depth, position }) => [position.start.line, depth]);
      expect(findHeadings(lines, "README.md").map(({ line, level }) => [line, level])).toEqual(expected);
    });
    fc.assert(property, RUNS);
  });

  it("runs a command exactly when it is outside quotes, code and comments", () => {
    const bodies = [...BLOCKS, "a ` b", "a `` b", "a \\` b", "`a`", "a <!-- b", "b --> a"];
    const property = fc.property(documents(bodies), documents(bodies), (before, after) => {
      const comment = [...before, "/wiki update", ...after].join("\n");
      fc.pre(!isParsedWrongly(comment));
      const offset = comment.indexOf("/wiki");
      let isHidden = false;
      visit(fromMarkdown(comment), ["blockquote", "code", "inlineCode", "html"], ({ position }) => {
        isHidden ||= position.start.offset <= offset && offset < position.end.offset;
      });
      expect(findCommand(comment) === undefined).toBe(isHidden);
    });
    fc.assert(property, RUNS);
  });
});

it.each([
  ["README.md", "# A\n~~~\n# no\n~~~\n## B ##", ["1 A", "2 B"]],
  ["README.md", "A\n===\n~~~\n# no\n~~~\n\nB\n-", ["1 A", "2 B"]],
  ["README.md", "---\ntitle: no\n---\n<!--\n# no\n-->\n# A\n== no", ["1 A"]],
  ["README", "# A\n~~~\n# no\n~~~\n## B", ["1 A", "2 B"]],
  ["README.txt", "One\n~~~\n\nTwo\n~~~\n", ["1 One", "1 Two"]],
  [
    "README.rst",
    "~~~~~\n One\n~~~~~\n\nTwo\n```\n\n# no\n\n----\n\nSix\n~~~\n\nTen\n```",
    ["1 One", "2 Two", "3 Six", "2 Ten"],
  ],
  ["README.adoc", "= A\n\n[source]\n----\n# no\n----\n\n////\n== no\n////\n== B", ["1 A", "2 B"]],
])("reads %s as its markup does: %j", (path, text, expected) => {
  expect(findHeadings(text.split("\n"), path).map(({ level, title }) => `${level} ${title}`)).toEqual(expected);
});
