import { expect, test } from "vitest";
import { readInstructions, saysStillTrue } from "../../src/model/prompts/edit-answer.ts";

test("instructions are read from among chatter, and their text is kept whole", () => {
  const answer = `Here you are:\n\`\`\`xml\n<keep block="1" />\n<replace block='2'>\nA \`<b>\` tag.\n\nMore.\n</replace>\n<delete block=3>\n<insert after="3">- New</insert>\n\`\`\``;
  expect(readInstructions(answer)).toEqual([
    { action: "keep", block: 1, markdown: "" },
    { action: "replace", block: 2, markdown: "A `<b>` tag.\n\nMore." },
    { action: "delete", block: 3, markdown: "" },
    { action: "insert", block: 3, markdown: "- New" },
  ]);
});

test("an extension is a replacement that calls nothing false", () => {
  expect(readInstructions('<extend block="2">More</extend>')).toEqual([
    { action: "replace", block: 2, markdown: "More", isExtension: true },
  ]);
});

test("an unclosed or empty replacement is no instruction, and swallows no other", () => {
  const answer =
    '<replace block="1">Cut\n<replace block="2">Whole</replace><replace block="3"> </replace><insert after="4">Cut';
  expect(readInstructions(answer)).toEqual([{ action: "replace", block: 2, markdown: "Whole" }]);
});

test.each([
  ["still true", true],
  ['"Still true."\n', true],
  ["STILL_TRUE", true],
  ["Nothing in the diff bears on these blocks.\n\nstill true", true],
  ["not still true", false],
  ["Block 1 is still true, but block 2 is wrong.", false],
  ["", false],
])("%j says that all is still true: %s", (answer, expected) => {
  expect(saysStillTrue(answer)).toBe(expected);
});
