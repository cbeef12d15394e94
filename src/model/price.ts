import type { Environment } from "../config/environment.ts";
import type { Price, Usage } from "./model.ts";

export type Tokens = Omit<Usage, "calls" | "usd">;

const PRICES = new Map<string, Price>([
  ["haiku-4-5", { input: 1, output: 5 }],
  ["sonnet-4-6", { input: 3, output: 15 }],
  ["sonnet-5", { input: 2, output: 10 }],
  ["sonnet-5-5", { input: 2, output: 10 }],
  ["opus-4-6", { input: 5, output: 25 }],
  ["opus-4-7", { input: 5, output: 25 }],
  ["opus-4-8", { input: 5, output: 25 }],
  ["opus-5", { input: 5, output: 25 }],
  ["opus-5-5", { input: 4, output: 20 }],
]);

/** Three times the dearest known model, so that an unknown one reaches a limit early rather than late. */
const CAUTIOUS_PRICE: Price = { input: 15, output: 75 };
const CACHE_WRITE_FACTOR = 1.25;
const CACHE_READ_FACTOR = 0.1;
const TYPICAL_BYTES_PER_TOKEN = 3;

export function priceOf({ WIKI_MODEL, WIKI_MODEL_PRICE }: Pick<Environment, "WIKI_MODEL" | "WIKI_MODEL_PRICE">): Price {
  if (WIKI_MODEL_PRICE) {
    const [input = 0, output = 0] = WIKI_MODEL_PRICE.split("/").map(Number);
    return { input, output };
  }
  // Providers wrap the name in a region, a date and a revision.
  const family = /claude-([a-z]+-\d(?:-\d)?)(?:[-@]\d{8})?(?:-v\d(?::\d)?)?$/.exec(WIKI_MODEL)?.[1];
  return PRICES.get(family ?? "") ?? CAUTIOUS_PRICE;
}

export function costOf(tokens: Partial<Tokens>, price: Price): number {
  const { inputTokens = 0, outputTokens = 0, cacheReadTokens = 0, cacheWriteTokens = 0 } = tokens;
  const input = inputTokens + cacheWriteTokens * CACHE_WRITE_FACTOR + cacheReadTokens * CACHE_READ_FACTOR;
  return (input * price.input + outputTokens * price.output) / 1e6;
}

export function typicalTokens(bytes: number): number {
  return Math.ceil(bytes / TYPICAL_BYTES_PER_TOKEN);
}

/** No token is shorter than a byte, so no call can cost more than this. */
export function worstCost(requestBytes: number, maxTokens: number, price: Price): number {
  return costOf({ cacheWriteTokens: requestBytes, outputTokens: maxTokens }, price);
}
