import { expect, it } from "vitest";
import { layOut } from "../../../src/wiki/plan/pages/layout.ts";
import { PageWriter } from "../../../src/wiki/write/page-writer.ts";
import { createRepository } from "../../support/repository.ts";
import { runOn } from "../fixture.ts";

const run = await runOn(createRepository({ "src/shop.js": "sell();\n" }), { config: { investigate: false } });
const layout = await layOut(run);
const spec = { ...layout.front, sections: ["One", "Two", "Three"].map((title) => ({ id: title, title })) };

const sections = (...titles) => titles.map((title) => `## ${title}\n\nText ${title}.`).join("\n\n");
const page = (...titles) => `# Shop\n\nSells things.\n\n${sections(...titles)}`;
const WHOLE = page("One", "Two", "Three");

/** The summary and each section's blocks, when the model answers `first`, and `second` to a follow-up. */
async function drafted(first: string, { second = "", sectionIds = undefined } = {}) {
  const model = { name: "scripted", complete: async ({ followUp }) => ((await followUp?.(first)) ? second : first) };
  const { draft } = await new PageWriter({ ...run, model }, layout).draft(spec, { corrections: [], sectionIds });
  return [draft.summary, ...draft.sections.map(({ blocks }) => blocks.join(" "))];
}

it.each([
  ["a longer fence around it", `\`\`\`\`markdown\n${WHOLE}\n\`\`\`\`\n\nAnything else?`, ""],
  ["code in the notes before it", `## Notes\n\n\`\`\`js\nsell();\n\`\`\`\n\n${WHOLE}`, ""],
  ["a fence around a first answer that lacks a section", `\`\`\`md\n${page("One", "Two")}\n\`\`\``, sections("Three")],
  ["a fence around the missing section", page("One", "Two"), `\`\`\`md\n${sections("Three")}\n\`\`\`\n\nDone.`],
])("finds the page despite %s", async (_, first, second) => {
  expect(await drafted(first, { second })).toEqual(["Sells things.", "Text One.", "Text Two.", "Text Three."]);
});

it("takes only the wanted section from a whole page whose sections are not the configured ones", async () => {
  expect(await drafted(WHOLE, { sectionIds: ["Two"] })).toEqual(["Sells things.", "Text Two."]);
});
