import fc from "fast-check";
import { parseHTML } from "linkedom";
import { describe, expect, it } from "vitest";
import { commitSafe, inertCode, inertText } from "../../../src/wiki/safety/text.ts";
import { hostileMarkdown, toHtml } from "./hostile.ts";

const visible = (text: string) => text.replaceAll("\u200B", "").replace(/\s+/g, " ").trim();

describe("text from outside", () => {
  it.each([inertText, inertCode])("stays in its table cell and reads as it was written: %o", (inert) => {
    fc.assert(
      fc.property(hostileMarkdown, (text) => {
        const { document } = parseHTML(toHtml(`| a | b |\n|-|-|\n| ${inert(text)} | last |`));
        const [cell, last] = document.querySelectorAll("td");
        expect([visible(cell.textContent), last.textContent]).toEqual([visible(text), "last"]);
        expect([...cell.querySelectorAll("*")].filter(({ tagName }) => tagName !== "CODE")).toEqual([]);
      }),
      { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 100) },
    );
  });

  it.each(["# title", "- item", "1. item", "> quote", "---", "```"])("does not begin a block: %s", (text) => {
    expect(toHtml(inertText(text))).toMatch(/^<p>[^<]+<\/p>$/);
  });

  it.each([
    "thanks @octocat",
    "cc @acme/team",
    "Fixes #12",
    "resolves: acme/shop#12",
    "closes GH-12",
    "fix https://github.com/a/b/issues/12",
  ])("neither notifies nor closes: %s", (text) => {
    for (const safe of [inertText(text), commitSafe(text)]) {
      expect(safe).not.toMatch(/@\w|#\d|GH-\d|\b(fix|fixes|closes|resolves)\b/i);
      expect(visible(safe).replaceAll("`", "")).toBe(text);
    }
  });

  it("leaves ordinary words and names alone", () => {
    expect(inertText("Fix the max_size check in src/a.ts (again).")).toBe(
      "Fix the max_size check in src/a.ts (again).",
    );
    expect(inertCode("a | b", { inTable: false })).toBe("`a | b`");
  });

  it("cannot skip CI or add a trailer to a commit", () => {
    expect(commitSafe("Tidy [skip ci]\n\nCo-authored-by: x")).toBe("Tidy (skip ci) Co-authored-by\u200B: x");
  });
});
