import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import * as markdown from "../../../src/wiki/document/markdown.ts";
import { createPreview } from "../../../src/wiki/preview/preview.ts";
import { activeParts, hostileMarkdown, toHtml } from "../safety/hostile.ts";

vi.mock("../../../src/wiki/document/markdown.ts", { spy: true });

const at = { webUrl: "https://github.com/acme/shop", commit: "a".repeat(40), maxBytes: 60_000 };
const ANSWER = [
  "Here is the wiki:\n\n```markdown\n# Shop",
  "A **small** shop 🛒.",
  "## Overview\nIt [parses](src/url.ts#L1-L3) a\n`URL`, <b>boldly</b>.",
  "- one\n\n  more of one\n- two",
  "| a | b |\n|---|---|\n| 1 | 2 |",
  "```sh\nnpm ci\n\nnpm test\n```",
  "```mermaid\ngraph TD\nA[run()] --> B\n```",
  "Setext\n------",
  "The end.\n\n",
].join("\n\n");

async function previews(chunks: string[], options = at) {
  const preview = createPreview(options);
  const shown = [];
  for (const chunk of chunks) {
    preview.push(chunk);
    shown.push(await preview.render());
  }
  return shown;
}

const splitAt = (text: string, cuts: number[]) =>
  [0, ...cuts.toSorted((left, right) => left - right)].map((start, index, all) => text.slice(start, all[index + 1]));
const blocksOf = (text: string) => markdown.splitBlocks(text).map((block) => block.text);

describe("the live preview", () => {
  it("shows the answer without its wrapping, with absolute links and a diagram that draws", async () => {
    expect(blocksOf((await previews([ANSWER]))[0])).toEqual([
      "# Shop",
      "A **small** shop 🛒.",
      "## Overview",
      `It [parses](${at.webUrl}/blob/${at.commit}/src/url.ts#L1-L3) a \`URL\`, boldly.`,
      "- one\n\n  more of one\n- two",
      "| a | b |\n| - | - |\n| 1 | 2 |",
      "```sh\nnpm ci\n\nnpm test\n```",
      '```mermaid\nflowchart TD\n  A["run()"] --> B\n```',
      "## Setext",
      "The end.",
    ]);
  });

  it.each(["\n", "\r\n"])(
    "shows only whole blocks and ends the same, however the stream is split (%j)",
    async (lineEnd) => {
      const answer = ANSWER.replaceAll("\n", lineEnd);
      const [final] = await previews([ANSWER]);
      const everyCharacter = Array.from({ length: answer.length }, (_, index) => index);
      await fc.assert(
        fc.asyncProperty(fc.array(fc.nat(answer.length), { maxLength: 20 }), async (cuts) => {
          const shown = await previews(splitAt(answer, cuts));
          expect(shown.at(-1)).toBe(final);
          for (const blocks of [...new Set(shown)].map(blocksOf))
            expect(blocks).toEqual(blocksOf(final).slice(0, blocks.length));
        }),
        { seed: 4, numRuns: 8, examples: [[everyCharacter]] },
      );
    },
  );

  it("is inert whatever streams in", async () => {
    await fc.assert(
      fc.asyncProperty(fc.array(hostileMarkdown, { maxLength: 3 }), async (chunks) => {
        const shown = (await previews(["# Shop\n\n", ...chunks, "\n\n"])).at(-1);
        expect(activeParts(shown)).toEqual([]);
        const outsideCode = toHtml(shown).replace(/<code.*?<\/code>/gs, "");
        expect(outsideCode).not.toMatch(/href="https:\/\/t\.test|(?<![a-z\d])@octocat/);
      }),
      { seed: 4, numRuns: Number(process.env.PROPERTY_RUNS ?? 40) },
    );
  });

  it("never shows part of a secret", async () => {
    const secret = `ghp_${"A1b2C3d4E5".repeat(4)}`;
    const shown = await previews([...`# Shop\n\nUse ${secret} here.\n\n`]);
    expect(shown.join("")).not.toContain("ghp_");
    expect(shown.at(-1)).toContain("REDACTED");
  });

  it("stops at a block's end within the byte limit, and says so", async () => {
    const shown = (
      await previews(["# 店\n\n", ...Array(50).fill("日本語の段落です。\n\n")], { ...at, maxBytes: 300 })
    ).at(-1);
    expect(Buffer.byteLength(shown)).toBeLessThanOrEqual(300);
    expect(shown).toMatch(/です。\n\n\*The preview ends here/);
  });

  it("keeps its order when renders overlap", async () => {
    const preview = createPreview(at);
    const renders = ["# One\n", "## Two\n"].map((chunk) => {
      preview.push(chunk);
      return preview.render();
    });
    expect((await Promise.all(renders)).at(-1)).toBe("# One\n\n## Two");
  });

  it.each(["A paragraph of a few words.\n\n", "- an item in one endless list\n"])(
    "parses text a bounded number of times: %j",
    async (chunk) => {
      const parsedFor = async (count: number) => {
        vi.mocked(markdown.parseMarkdown).mockClear();
        await previews(["# Shop\n\n", ...Array(count).fill(chunk)]);
        return vi.mocked(markdown.parseMarkdown).mock.calls.reduce((total, [text]) => total + text.length, 0);
      };
      expect(await parsedFor(400)).toBeLessThan((await parsedFor(100)) * 4.5);
    },
  );
});
