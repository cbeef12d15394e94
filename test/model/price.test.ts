import { expect, it } from "vitest";
import { costOf, priceOf } from "../../src/model/price.ts";

it.each([
  ["claude-sonnet-4-6", 3, 15],
  ["claude-haiku-4-5-20251001", 1, 5],
  ["claude-sonnet-5-20260601", 2, 10],
  ["us.anthropic.claude-opus-5-5-v1:0", 4, 20],
  ["claude-haiku-4-5@20251001", 1, 5],
  ["claude-opus-4-5-20251101", 5, 25],
  ["claude-fable-5-1", 10, 50],
  ["claude-mythos-5", 10, 50],
  ["claude-sonnet-5-9", 15, 75],
  ["house-model", 15, 75],
])("prices %s", (WIKI_MODEL, input, output) => {
  expect(priceOf({ WIKI_MODEL })).toEqual({ input, output });
});

it("prefers the operator's price", () => {
  expect(priceOf({ WIKI_MODEL: "claude-sonnet-4-6", WIKI_MODEL_PRICE: "0.5/2" })).toEqual({ input: 0.5, output: 2 });
});

it("prices cache writes and reads", () => {
  expect(costOf({ cacheWriteTokens: 1e6, cacheReadTokens: 1e6 }, { input: 4, output: 20 })).toBeCloseTo(5.4);
});

it("prices Haiku 5.5 by the length of the prompt", () => {
  const price = priceOf({ WIKI_MODEL: "claude-haiku-5-5" });
  expect(costOf({ inputTokens: 100_000, outputTokens: 10_000 }, price)).toBeCloseTo(0.015);
  expect(costOf({ inputTokens: 200_000, outputTokens: 10_000 }, price)).toBeCloseTo(0.125);
});
