import { expect, it } from "vitest";
import { costOf, priceOf } from "../../src/model/price.ts";

it.each([
  ["claude-sonnet-4-6", 3, 15],
  ["claude-haiku-4-5-20251001", 1, 5],
  ["claude-sonnet-5-20260601", 2, 10],
  ["us.anthropic.claude-opus-5-5-v1:0", 4, 20],
  ["claude-haiku-4-5@20251001", 1, 5],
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
