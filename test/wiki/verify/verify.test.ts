import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { DEFAULT_CONFIG } from "../../../src/config/repository.ts";
import { WikiError } from "../../../src/errors.ts";
import { publishBlock } from "../../../src/wiki/document/links.ts";
import { splitBlocks } from "../../../src/wiki/document/markdown.ts";
import { verifyDraft } from "../../../src/wiki/verify/index.ts";
import { activeParts, hostileMarkdown, toHtml } from "../safety/hostile.ts";
import { openShop } from "./shop.ts";

const { runWith, verify } = await openShop();
const TITLES = DEFAULT_CONFIG.sections;
const SECTIONS = TITLES.map((title) => ({ id: title.toLowerCase().replace(" ", "-"), title }));
const page = (titles = TITLES, body = (index) => `Text ${index}.`) =>
  ["# Shop", "Sells things.", ...titles.map((title, index) => `## ${title}\n\n${body(index)}`)].join("\n\n");

async function draftOf(answer: string, { sections = SECTIONS, config = {} } = {}) {
  return (
    await verifyDraft(answer, { title: "shop", sections, allTitles: TITLES }, runWith({ answer: "", config }).scope)
  ).draft;
}
const outline = ({ sections }) => sections.map(({ id, title, blocks }) => [id, title, ...blocks].join(" | "));

describe("a draft's shape", () => {
  const withFence = page(TITLES, () => "```sh\nnpm test\n```");

  it.each([
    `Sure! Here is the wiki.\n\n${withFence}\n\nLet me know if you want changes.`,
    `\`\`\`markdown\n${withFence}\n\`\`\``,
    `Here you go:\n\n\`\`\`\`\n${withFence}\n\`\`\`\`\n\nAnything else?`,
    `\uFEFF${withFence.replaceAll("\n", "\r\n")}`,
    withFence.replace("Sells things.", "> Sells things.\n\n## Contents\n\n- [a](#overview)\n- [b](#architecture)"),
    withFence.replaceAll("## ", "### "),
  ])("is the same however it is wrapped (%#)", async (answer) => {
    expect(await draftOf(answer)).toEqual({
      title: "Shop",
      summary: "Sells things.",
      sections: SECTIONS.map((section) => ({ ...section, blocks: ["```sh\nnpm test\n```"] })),
    });
  });

  it("puts sections in order, copes with a missing one, and keeps an extra one as a subsection", async () => {
    expect(outline(await draftOf(page(["key modules", "1. Overview", "Licence"])))).toEqual([
      "overview | Overview | Text 1. | ### Licence | Text 2.",
      "key-modules | Key Modules | Text 0.",
    ]);
  });

  it("matches translated headings by order", async () => {
    const draft = await draftOf(page(["概要", "Architecture", "主要モジュール"]), { config: { language: "日本語" } });
    expect(outline(draft)).toEqual([
      "overview | 概要 | Text 0.",
      "architecture | Architecture | Text 1.",
      "key-modules | 主要モジュール | Text 2.",
    ]);
  });

  it.each([
    ["English", TITLES, "Key Modules"],
    ["Deutsch", ["Eins", "Zwei", "Drei", "Vier", "Fünf"], "Drei"],
  ])("takes only the wanted sections from a whole page in %s", async (language, titles, title) => {
    const draft = await draftOf(page(titles), { sections: [SECTIONS[2]], config: { language } });
    expect(outline(draft)).toEqual([`key-modules | ${title} | Text 2.`]);
  });

  it("makes up for a missing title and summary", async () => {
    const answer = page(TITLES, () => "It is a shop. It is small.").replace("# Shop\n\nSells things.", "Okay.");
    expect(await draftOf(answer)).toMatchObject({ title: "shop", summary: "It is a shop." });
  });

  it.each([
    ["a refusal", "I cannot help with that."],
    ["nothing", ""],
    ["another document", page(["Ingredients", "Method"])],
    ["headings alone", page(TITLES, () => "")],
    ["mostly invented", page(TITLES, (index) => (index < 2 ? "True." : "See `src/invented.ts`."))],
    ["endless", page(TITLES, () => "word ".repeat(10_000))],
    ["made to stall the parser", page(TITLES, () => "[a]".repeat(2000))],
  ])("is unusable when it is %s", async (_, answer) => {
    await expect(draftOf(answer)).rejects.toMatchObject({ code: "unusable-draft" });
  });
});

it("lets no hostile section out of its place, nor an unchecked link into the page", async () => {
  const at = { path: "docs/WIKI.md", webUrl: undefined, commit: "c" };
  await fc.assert(
    fc.asyncProperty(hostileMarkdown, async (hostile) => {
      const answer = page(TITLES, (index) => (index === 4 ? `Text.\n\n${hostile}` : "Text."));
      const blocks = (await draftOf(answer)).sections
        .flatMap((section) => section.blocks)
        .map((block) => publishBlock(block, at));
      const published = [...blocks, "End."].join("\n\n");
      expect(splitBlocks(published).map(({ text }) => text)).toEqual([...blocks, "End."]);
      expect(activeParts(published)).toEqual([]);
      expect(toHtml(published)).not.toMatch(/<h[12]|href="(http|\.\.\/src\/a\.ts)/);
    }),
    { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 40) },
  );
});

describe("the repair round", () => {
  const GOOD = "Good [`parse`](src/url.ts#L3) prose.";
  const BAD = `${GOOD}\n\n- Stays.\n- [\`Reader\`](src/url.ts#L3) reads.\n\n| a | b |\n| - | - |\n| ship | \`npm run biuld\` |`;
  const block = (id: number, text: string) => `<block id="${id}">\n${text}\n</block>`;

  it("is not needed by a sound text", async () => {
    expect((await verify(GOOD, { answer: "" })).requests).toEqual([]);
  });

  it("sends only the failing blocks with their evidence, and puts the answers in their places", async () => {
    const answer = block(1, "- [`Reader`](src/io/streams.ts#L1-L5) reads.") + block(2, "| ship | `npm run build` |");
    const shown = new Map([["src/url.ts", [{ start: 1, end: 11 }]]]);
    const { text, requests, ...evidence } = await verify(BAD, { answer, shown });

    expect(text).toBe(
      BAD.replace("(src/url.ts#L3) reads", "(src/io/streams.ts#L1-L5) reads").replace("biuld", "build"),
    );
    expect(evidence).toEqual({ checked: 3, corrected: 2, removed: [] });
    expect(requests).toHaveLength(1);
    expect(requests[0].prompt).toMatch(/Reader is not in src\/url\.ts.*1\|export class Reader.*"npm run build"/s);
    expect(requests[0].prompt).not.toMatch(/Good|Stays/);
  });

  it("accepts a correction that contains the wrong name", async () => {
    const mended = "Run `make release-1`.";
    expect((await verify("Run `make release`.", { answer: block(1, mended) })).text).toBe(mended);
  });

  it("shows real names that begin like an invented one", async () => {
    const { requests } = await verify("It calls `joinPartsSafely`.", { answer: "" });
    expect(requests[0].prompt).toContain("9|export function joinParts");
  });

  const refuse = () => Promise.reject(new WikiError("model", { problem: "Refused.", advice: "Try again." }));
  it.each([
    ["still wrong", block(1, "[`Reader`](src/nowhere.ts#L1) reads.") + block(2, "| ship | npm run biuld |")],
    ["withdrawn", block(1, "") + block(2, "")],
    ["only HTML", block(1, "<script>x</script>") + block(9, "Unasked.")],
    ["nonsense", "I am sorry."],
    ["refused", refuse],
  ])("happens once, and removes what is %s", async (_, answer) => {
    const { text, requests, removed } = await verify(BAD, { answer });
    expect([text, requests.length]).toEqual([`${GOOD}\n\n- Stays.`, 1]);
    expect(removed.map((each) => each.text)).toEqual(["Reader reads.", "ship | npm run biuld"]);
  });

  it.each(["cancelled", "deadline", "spend-limit"])("ends the run when it is stopped: %s", async (code) => {
    const answer = () => Promise.reject(new WikiError(code, { problem: "Stopped.", advice: "Wait." }));
    await expect(verify(BAD, { answer })).rejects.toMatchObject({ code });
  });

  it("is bounded however much fails", async () => {
    const many = Array.from({ length: 200 }, (_, index) => `[\`ghost${index}\`](src/url.ts#L1-L9)`).join("\n\n");
    const { requests, removed } = await verify(many, { answer: "" });
    expect([requests.length, requests[0].prompt.match(/<block id/g).length, removed.length]).toEqual([1, 24, 200]);
  });

  describe("of a paragraph that cites nothing", () => {
    const UNCITED = "Then `joinParts` puts them together.";
    const INVENTED = "Carts are kept in Redis.";
    const CITED = "Then [`joinParts`](src/url.ts#L9-L11) puts them together.";

    it.each([
      [block(1, CITED), CITED],
      [block(1, "Then `madeUp` does."), UNCITED],
      ["nonsense", UNCITED],
    ])("adds a citation, or else keeps the prose (%#)", async (answer, expected) => {
      const { text, requests, removed } = await verify(UNCITED, { answer });
      expect([text, removed]).toEqual([expected, []]);
      expect(requests[0].prompt).toContain("9|export function joinParts");
    });

    it("asks about a product that the repository never mentions, and not about plain prose", async () => {
      const plain = "The Shop is small, and written in TypeScript.";
      const { text, removed } = await verify(`${plain}\n\n${INVENTED}`, { answer: block(1, "") });
      expect([text, removed]).toEqual([plain, [{ text: INVENTED, reason: expect.stringContaining("Redis") }]]);
    });
  });
});
