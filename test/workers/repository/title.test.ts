import { expect, it } from "vitest";
import { emptyState } from "../../../src/workers/repository/pull-request/next-state.ts";
import { defaultTitle } from "../../../src/workers/repository/pull-request/title.ts";
import { withMergedWiki } from "./harness.ts";
import { limit, port } from "./project.ts";

const path = "docs/WIKI.md";
const edit = (section: string, before = "On 1.", after = "On 2.", page = path) => ({ page, section, before, after });

it.each([
  [[edit("Overview"), edit("Setup")], "update Overview and Setup in the wiki (1 → 2)"],
  [[edit("Overview", "", "New.")], "update Overview in the wiki"],
  [[edit("Overview", "Run it", "Run $(it)")], "update Overview in the wiki"],
  [[edit("Overview", "A", "B".repeat(80))], "update Overview in the wiki"],
  [[edit("@octocat's [skip ci]")], "update 1 section in the wiki (1 → 2)"],
  [[..."ABCD"].map((name) => edit(name, name, "E")), "update 4 sections in the wiki"],
  [[edit("Overview"), edit("Basics", "", "New.", "docs/wiki/http.md")], "update WIKI.md and http.md in the wiki"],
  [[], "update the wiki"],
])("names what changed: %#", (items, phrase) => {
  const state = { ...emptyState({ path, isFirst: false, source: "a".repeat(40) }), edits: { items, omitted: 0 } };
  expect(defaultTitle(state, "docs")).toBe(`docs: ${phrase}`);
});

it("follows the edits, unless one is configured or a person chose it", async () => {
  const app = await withMergedWiki();
  const titleAfter = async (files: object) => {
    app.repository.push(files);
    await app.run();
    return app.repository.openPulls[0].title;
  };
  expect(await titleAfter(port(8080))).toBe("docs: update Overview in the wiki (3000 → 8080)");
  app.loseDatabase();
  expect(await titleAfter(limit(99))).toBe("docs: update Overview and Key Modules in the wiki");
  expect(await titleAfter({ ".github/wiki.yml": "pullRequest:\n  title: Wiki\n" })).toBe("Wiki");
  app.repository.openPulls[0].title = "docs: update Ports in the wiki";
  expect(await titleAfter({ ".github/wiki.yml": null })).toBe("docs: update Ports in the wiki");
});

it("is withdrawn when its last edit is undone and only verdicts are left", async () => {
  const app = await withMergedWiki();
  app.repository.push(port(8080));
  await app.run();
  app.repository.push({ "src/config.js": "export function defaultPort() {\n  return 3000 * 1;\n}\n" });
  expect(await app.run()).toMatchObject({ outcome: "closed" });
  await app.run();
  expect(app.repository.openPulls).toEqual([]);
});
