import { Liquid } from "liquidjs";
import { expect, it } from "vitest";
import { numberOf, Wiki } from "./harness.ts";

const ROW = "| [`save`](src/store.ts#L4-L6) | Fills in `{{ name }}` and {% if %} |";
const ITEM = "- [`src/http.ts`](src/http.ts) fills in `{{ name }}`.";

it.each([
  ["replace", "Writes one answer", ROW, /Joins host and path +\|\n\|.*Fills in.*\|\n\n## Key/],
  ["insert", "Joins host and path", ROW, /Joins host and path +\|\n\|.*Fills in.*\|\n\|.*Writes one answer/],
  ["replace", "talks to servers", ITEM, /writes addresses\.\n- .*fills in.*\n- .*holds the/],
  ["insert", "talks to servers", ITEM, /talks to servers\.\n- .*fills in.*\n- .*holds the/],
])("can %s at %j with text that holds a Liquid tag, in place", async (action, words, markdown, place) => {
  const wiki = await Wiki.written();
  const attribute = action === "replace" ? "block" : "after";
  const { changes } = await wiki.refresh(
    { kind: "revise", instruction: "Say what it fills in" },
    (prompt) => `<${action} ${attribute}="${numberOf(prompt, words)}">${markdown}</${action}>`,
  );
  expect(wiki.text).toMatch(place);
  expect(await new Liquid().parseAndRender(wiki.text)).toBe(wiki.text);
  expect(changes).toMatchObject([{ edits: [{ after: expect.stringContaining("name }}") }] }]);
  expect(await wiki.inspect()).toMatchObject({ stale: [], broken: [] });

  await wiki.refresh({ kind: "revise", instruction: "Be brief" }, (prompt) => {
    return `<delete block="${numberOf(prompt, "`{{ name }}`")}"/>`;
  });
  expect(wiki.text).not.toContain("name }}");
});
