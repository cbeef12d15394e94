import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { findCommand, parseCommand } from "../../../src/workers/command/parse.ts";
import { helpText } from "../../../src/workers/command/table.ts";

function parse(comment: string) {
  const text = findCommand(comment);
  return text === undefined ? undefined : parseCommand(text);
}

describe("finding a command", () => {
  it.each([
    "/wiki update",
    "  /WIKI \t Update  \r\n",
    "/wiki\u00a0update.",
    "Thanks!\r\n/wiki update\r\nplease",
    "> /wiki regenerate\n\n/wiki update",
    "```\n/wiki regenerate\n```\n/wiki update",
    "```inline``` and a stray ` here\n\n/wiki update",
    "Wrap it in <code>\n/wiki update",
    "<code>\n\n/wiki update",
    "A <code> tag\n\n/wiki update\n\n<code>x</code>",
    "Use a <pre> or <blockquote> tag, or <!-- this\n\n/wiki update",
    "`<pre>` and a stray `\n/wiki update",
    "<img src='a.png'>\n/wiki update",
    "- ```\n  make\n/wiki update",
    "> ```\n/wiki update",
    "\u200b/wiki update",
    "<!-- note -->\n/wiki update",
  ])("runs %j", (comment) => {
    expect(parse(comment)).toEqual({ kind: "update", argument: "" });
  });

  it.each([
    "Try /wiki update",
    "`/wiki update`",
    "/wikipedia update",
    "/wiki/update",
    "> /wiki update",
    "> You wrote:\n/wiki update",
    "    /wiki update",
    "\t/wiki update",
    "```sh\n/wiki update\n```",
    "````\n```\n/wiki update\n```\n````",
    "~~~\n\n/wiki update",
    "- ```\n  /wiki update\n  ```",
    "Type `this:\n/wiki update\nthere`",
    "<!--\n\n/wiki update\n-->",
    "Type <code>\n/wiki update\n</code>",
    "<pre>\n\n/wiki update",
    "<PRE>\n/wiki update\n</PRE>",
    "<blockquote>\n\n/wiki update\n\n</blockquote>",
  ])("ignores %j", (comment) => {
    expect(findCommand(comment)).toBeUndefined();
  });
});

describe("reading it", () => {
  it.each([
    ["/wiki", { kind: "help", argument: "" }],
    ["/wiki regenerate", { kind: "regenerate", argument: "" }],
    ["/wiki regenerate\nThanks", { kind: "regenerate", argument: "" }],
    ['/wiki regenerate  "Key Modules"', { kind: "regenerate", argument: "Key Modules" }],
    ["/wiki Ask: Why `X`?", { kind: "ask", argument: "Why `X`?" }],
    ["/wiki revise\r\nSay:\r\n```\r\nmake\r\n```", { kind: "revise", argument: "Say:\n```\nmake\n```" }],
  ])("understands %j", (comment, parsed) => {
    expect(parse(comment)).toEqual(parsed);
  });

  it.each([
    ["/wiki regenrate", "Did you mean `/wiki regenerate [section]`?"],
    ["/wiki regen", "Did you mean `/wiki regenerate [section]`?"],
    ["/wiki stauts", "Did you mean `/wiki status`?"],
    ["/wiki constructor", "| `/wiki help` |"],
    ["/wiki ask", "`/wiki ask <question>`"],
    [`/wiki revise ${"word ".repeat(1000)}`, "over 4000 characters"],
  ])("advises on mistake %#", (comment, advice) => {
    expect(parse(comment)).toEqual({ kind: "mistake", advice: expect.stringContaining(advice) });
  });
});

it("is documented just as `/wiki help` says", () => {
  const manual = readFileSync(new URL("../../../docs/commands.md", import.meta.url), "utf8").replace(/ +/g, " ");
  const rows = helpText().split("\n").slice(2);
  expect(rows).toHaveLength(10);
  for (const row of rows) expect(manual).toContain(row);
});
