import fc from "fast-check";
import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { applyFixes } from "../../../src/model/prompts/recheck.ts";
import { estimateUpdate } from "../../../src/wiki/estimate.ts";
import { planUpdate } from "../../../src/wiki/plan/index.ts";
import { pageListener } from "../../../src/wiki/write/page-stream.ts";
import { modelAt } from "../../model/harness.ts";
import { type Claude, startClaude } from "../../sandbox/claude/server.ts";
import { createRepository } from "../../support/repository.ts";
import { runOn, updateWiki } from "../fixture.ts";

const steps = Array.from(
  { length: 400 },
  (_, index) => `export function step${index}(input) {\n  return input + ${index};\n}\n`,
);
const repository = createRepository({
  "README.md": "# Shop\n\nSells things.\n",
  "AGENTS.md": "Run the formatter before you commit.\n",
  "src/steps.js": steps.join(""),
  "test/deep/helper.test.js": "// helper\n",
});
const TITLES = ["Overview", "Architecture", "Key Modules", "Getting Started", "Notable Details"];
const page = (titles = TITLES, text = "It [sells things](README.md#L3).") =>
  ["# Shop", "Sells things.", ...titles.map((title) => `## ${title}\n\n${title}: ${text}`)].join("\n\n");
const CITING = page(TITLES, "It [adds a number](src/steps.js#L1199).");
const READ = {
  text: "# Questions\n\n## First\n\nWhere is it?",
  tools: [{ name: "read_file", input: { path: "steps.js", start: 1198 } }],
};

let claude: Claude;
beforeEach(async () => {
  claude = await startClaude();
});
afterEach(() => claude.close());

async function write(config = {}) {
  const events = [];
  const run = await runOn(repository, {
    config,
    model: await modelAt(claude.url),
    progress: (event) => events.push(event),
  });
  const { files, report } = await updateWiki(run);
  const preview = events.map(({ chunk = "" }) => chunk).join("");
  return { text: files[0].content, report, events, preview };
}

it("reports how much of the source the model saw", async () => {
  claude.answer(page());
  const total = steps.join("").length;
  // The limit counts line numbers too.
  const { report } = await write({ investigate: false, snapshot: { maxFileBytes: 2 * total } });
  expect(report.reading.sourceBytes).toEqual({ total, shown: total });
});

it("starts from a map, and may cite what it then reads", async () => {
  claude.answer(({ toolResults }) => (toolResults.length === 0 ? READ : `## Notes\n\nNow I know.\n\n${CITING}\n`));
  const { text, report, events, preview } = await write();
  expect(claude.requests).toHaveLength(2);
  expect(claude.requests[0].prompt).toContain("1|Run the formatter");
  expect(claude.requests[0].prompt).toMatch(/also defines step0:1-3 /);
  expect(claude.requests[0].prompt).not.toContain("return input");
  expect(text).toContain("src/steps.js#L1199");
  expect(report.reading.files).toContainEqual({ path: "src/steps.js", mode: "condensed", lines: "1198-1200" });
  expect(events).toContainEqual({ kind: "read", subject: "steps.js" });
  expect(preview.trim()).toBe(CITING);
  expect(text).not.toMatch(/Where is it|Now I know/);
});

it("may not cite what it has not read", async () => {
  claude.answer(({ system }) => (system.startsWith("You mend") ? "" : `${page()}\n\nIt [adds](src/steps.js#L1199).`));
  const { report } = await write();
  expect(report.evidence.removed).toMatchObject([{ reason: expect.stringContaining("not its line 1199") }]);
});

it("keeps open questions off the page and the preview", async () => {
  claude.answer(`${page()}\n\n<open-questions>\n- Who deploys it?\n\n- Is the README right?\n</open-questions>\n`);
  const { text, report, preview } = await write();
  expect(report.openQuestions.map(({ text }) => text)).toEqual(["Who deploys it?", "Is the README right?"]);
  expect(text + preview).not.toMatch(/deploys|open-questions/);
});

it("asks again for a section that was left out, and reports one that still is", async () => {
  claude.answer(({ body }) =>
    body.messages.length === 1
      ? page(TITLES.slice(0, 3))
      : "Here it is.\n\n## Getting Started\n\nRead [the guide](AGENTS.md#L1).",
  );
  const { text, report } = await write();
  expect(claude.requests[1].prompt).toMatch(/lacks these sections.*\n## Getting Started\n## Notable Details$/);
  expect(text.match(/(?<=^## ).*/gm)).toEqual(TITLES.slice(0, 4));
  expect(text).not.toContain("Here it is");
  expect(report.openQuestions).toMatchObject([{ text: expect.stringContaining('"Notable Details" is missing') }]);
});

describe("one call on the full snapshot writes the page", () => {
  const hasTools = ({ body }) => body.tools.length > 0;

  it.each([
    ["with investigate: false", { investigate: false }, () => {}, 1],
    ["when a gateway refuses tools", {}, () => claude.fault({ status: 400, message: "tools are not supported" }), 2],
    ["when a gateway drops them", {}, () => claude.answer("I will call read_file now.", { when: hasTools }), 2],
  ])("%s", async (_case, config, arrange, requests) => {
    claude.answer(page(TITLES, "It [adds a number](src/steps.js#L2)."));
    arrange();
    expect((await write(config)).text).toContain("src/steps.js#L2");
    expect(claude.requests).toHaveLength(requests);
    expect(hasTools(claude.requests.at(-1))).toBe(false);
    expect(claude.requests.at(-1).prompt).toContain("return input + 0");
    expect(claude.requests.at(-1).prompt).not.toContain("You may read");
  });
});

it("counts the reading in an estimate", async () => {
  const estimate = async (config) => {
    const run = await runOn(repository, { config, model: await modelAt(claude.url) });
    return (await estimateUpdate(await planUpdate(run), run)).pages[0];
  };
  const [reading, single] = [await estimate({}), await estimate({ investigate: false })];
  expect(reading.inputTokens).toBeGreaterThan(single.inputTokens + steps.join("").length / 3);
  expect(claude.requests).toEqual([]);
});

it("shows the same preview however the stream is split", () => {
  const answer = `# Plan\n\nRead on.\n\n${page()}\n\n<open\n\nEnd.\n<open-questions>\n- Why?\n</open-questions>`;
  const property = fc.property(fc.array(fc.nat(answer.length), { maxLength: 80 }), (cuts) => {
    let shown = "";
    const listen = pageListener(
      { titles: TITLES, isEnglish: true },
      () => {},
      (chunk) => {
        shown += chunk;
      },
    );
    const starts = [0, ...cuts.toSorted((left, right) => left - right)];
    for (const [index, start] of starts.entries()) listen(answer.slice(start, starts[index + 1]));
    expect(shown).toBe(`${page()}\n\n<open\n\nEnd.\n`);
  });
  fc.assert(property, { seed: 1 });
});

it("writes the page in a single call when the model stops after reading", async () => {
  claude.answer(({ body, toolResults }) =>
    body.tools.length === 0 ? page() : toolResults.length === 0 ? READ : "I have read enough.",
  );
  expect((await write()).text).toContain("## Notable Details");
});

it("publishes what it has when the request for a missing section is refused", async () => {
  claude.answer(page(TITLES.slice(0, 4)));
  claude.fault("refusal", { when: ({ prompt }) => prompt.includes("The page lacks") });
  expect((await write()).report.openQuestions).toMatchObject([
    { text: expect.stringContaining('"Notable Details" is missing') },
  ]);
});

describe("the recheck", () => {
  const LONG = `${CITING}\n\n${"It is plain. ".repeat(150)}It never fails.`;
  const answering = (last) =>
    claude.answer(({ prompt, toolResults }) =>
      toolResults.length === 0 ? READ : prompt.includes("<fix>") ? last : LONG,
    );

  it("applies the writer's fixes, and verifies them", async () => {
    answering(
      "<fix><old>never fails</old><new>[can fail](src/gone.js)</new></fix><fix><old>Overview: It</old><new>A step</new></fix>",
    );
    const { text, report, preview } = await write();
    expect(text).toContain("A step [adds a number]");
    expect(report.evidence.removed).toMatchObject([{ reason: expect.stringContaining("src/gone.js") }]);
    expect(preview.trim()).toBe(LONG);
  });

  it("leaves the draft standing when it fails", async () => {
    answering("None");
    claude.fault("refusal", { when: ({ prompt }) => prompt.includes("<fix>") });
    expect((await write()).text).toContain("It never fails.");
  });

  it.each([
    ["an ambiguous passage", "<fix><old>a</old><new>b</new></fix>", "## A\n\na a $1"],
    ["a heading", "<fix><old>## A</old><new>A</new></fix>", "## A\n\na a $1"],
    ["a cut-off fix", "<fix><old>$1</old><new>b", "## A\n\na a $1"],
    ["dollar signs as text", "<fix><old>$1</old><new>$& $`</new></fix>", "## A\n\na a $& $`"],
  ])("handles %s", (_case, answer, expected) => {
    expect(applyFixes("## A\n\na a $1", answer)).toBe(expected);
  });
});
