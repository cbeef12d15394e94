import { describe, expect, it } from "vitest";
import { WikiError } from "../../src/errors.ts";
import { assessChange } from "../../src/wiki/impact.ts";
import { replacing, Wiki } from "./update/harness.ts";
import { HTTP_TS, STORE_TS, URL_TS } from "./update/project.ts";

const FIVE = { "src/http.ts": HTTP_TS.replace("= 3", "= 5") };
const SAYS_FIVE = replacing(
  "three attempts",
  "It gives up after five attempts, as [`RETRIES`](src/http.ts#L3) says. There is *no* pause between them.",
);

/** Takes the wiki's present commit as the base. Each call of the result pushes to the branch and assesses it. */
async function branchOf(wiki) {
  const { run: base } = await wiki.open({ kind: "update" });
  return async (files, answer = undefined, { hasModel = true } = {}) => {
    wiki.repository.commit(files);
    const { run } = await wiki.open({ kind: "update" }, answer);
    return assessChange(base, run, { ...run, model: hasModel ? run.model : undefined });
  };
}

describe("what a change does to the wiki", () => {
  it("quotes the sentence that it makes false, and pays for that once", async () => {
    const wiki = await Wiki.written();
    const push = await branchOf(wiki);
    const { impacts } = await push(FIVE, SAYS_FIVE);
    expect(impacts).toEqual([
      {
        kind: "false",
        page: "docs/WIKI.md",
        section: "Overview",
        line: wiki.lineOf("three attempts"),
        quote: "It gives up after three attempts, as RETRIES says.",
        proposed: "It gives up after five attempts, as RETRIES says.",
        reasons: ["The code cited for `RETRIES` changed in src/http.ts"],
        isMendedByBot: true,
        causes: [{ path: "src/http.ts", lines: { start: 3, end: 3 } }],
      },
    ]);

    // With no answer given, the harness fails any request to the model.
    const moved = await push({ "src/http.ts": `// Talks to servers.\n\n${FIVE["src/http.ts"]}` });
    expect(moved.impacts).toMatchObject([{ proposed: impacts[0].proposed, causes: [{ lines: { start: 5 } }] }]);
    await wiki.update();
    expect(wiki.text).toMatch(/five attempts, as \[`RETRIES`\]\(\S+src\/http.ts#L5\)/);
    expect(await wiki.reasons()).toEqual([]);
  });

  it("says nothing of what is still true, merely added to, or mended by a later push", async () => {
    const push = await branchOf(await Wiki.written());
    expect(
      (await push({ "src/store.ts": STORE_TS.replace("key, value", "key, value.trim()") }, "STILL TRUE")).impacts,
    ).toEqual([]);
    const adds = replacing(
      "three attempts",
      "It gives up after three attempts, as [`RETRIES`](src/http.ts#L3) says. There is *no* pause between them. Nobody can change that.",
    );
    expect((await push({ "src/http.ts": HTTP_TS.replace("= 3", "= 1 + 2") }, adds)).impacts).toEqual([]);
    expect((await push(FIVE, SAYS_FIVE)).impacts).toHaveLength(1);
    expect((await push({ "src/http.ts": HTTP_TS, "src/new.ts": "export const fresh = 1;\n" })).impacts).toEqual([]);
  });

  it("says nothing of a true sentence that the model extends, and uses the edit after the merge", async () => {
    const wiki = await Wiki.written();
    const push = await branchOf(wiki);
    const more = "It gives up after three attempts in all, as [`RETRIES`](src/http.ts#L3) says.";
    const extend = (prompt) => replacing("three attempts", more)(prompt).replaceAll("replace", "extend");
    expect((await push({ "src/http.ts": HTTP_TS.replace("= 3", "= 1 + 2") }, extend)).impacts).toEqual([]);
    expect((await push({ "notes.txt": "Later.\n" })).impacts).toEqual([]);
    await wiki.update();
    expect(wiki.text).toContain("three attempts in all");
  });

  it("does not blame it for what was false at the base", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 4") });
    const push = await branchOf(wiki);
    expect((await push({ "README.txt": "Hello\n" })).impacts).toEqual([]);
    expect((await push(FIVE, SAYS_FIVE)).impacts).toEqual([]);
  });

  it("does not blame it while the base is unjudged", async () => {
    const wiki = await Wiki.written();
    wiki.repository.commit({ "src/http.ts": HTTP_TS.replace("= 3", "= 4") });
    const push = await branchOf(wiki);
    const answer = (prompt) => (prompt.includes("RETRIES = 5") ? SAYS_FIVE(prompt) : "No idea.");
    expect((await push(FIVE, answer)).impacts).toEqual([]);
  });

  it("finds only broken references without a model, or when the model cannot be paid", async () => {
    const push = await branchOf(await Wiki.written());
    const files = { ...FIVE, "src/url.ts": URL_TS.replace("format", "join") };
    const { impacts } = await push(files, undefined, { hasModel: false });
    expect(impacts).toMatchObject([
      {
        kind: "broken",
        quote: "format | Joins host and path",
        proposed: undefined,
        causes: [{ path: "src/url.ts", lines: { start: 7, end: 7 } }],
      },
    ]);
    const limit = new WikiError("spend-limit", { problem: "No money.", advice: "Wait." });
    expect(await push({}, () => Promise.reject(limit))).toEqual({ impacts, modelError: limit });
  });

  it("knows the wording for a renamed file without a model", async () => {
    const push = await branchOf(await Wiki.written());
    const { impacts } = await push({ "src/url.ts": null, "src/address.ts": URL_TS }, undefined, { hasModel: false });
    expect(impacts.find(({ section }) => section === "Key Modules")).toMatchObject({
      quote: "src/url.ts reads and writes addresses.",
      proposed: "src/address.ts reads and writes addresses.",
    });
  });

  it("asks again when something else has taken the place of a name", async () => {
    const push = await branchOf(await Wiki.written());
    for (const name of ["join", "glue"]) {
      const answer = replacing("Joins host", `| [\`${name}\`](src/url.ts#L7-L9) | Joins host and path |`);
      const { impacts } = await push({ "src/url.ts": URL_TS.replace("format", name) }, answer);
      expect(impacts).toMatchObject([{ kind: "broken", proposed: `${name} | Joins host and path` }]);
      expect((await push({ "notes.txt": name })).impacts).toEqual(impacts);
    }
  });
});
