import type { Environment } from "../config/environment.ts";
import type { Price, Usage } from "./model.ts";

export type Tokens = Omit<Usage, "calls" | "usd">;

const PRICES = new Map<string, Price>([
  ["haiku-4-5", { input: 1, output: 5 }],
  ["haiku-5-5", { input: 0.1, output: 0.5, longPrompt: { tokens: 100_000, factor: 5 } }],
  ["sonnet-4-5", { input: 3, output: 15 }],
  ["sonnet-4-6", { input: 3, output: 15 }],
  ["sonnet-5", { input: 2, output: 10 }],
  ["sonnet-5-5", { input: 2, output: 10 }],
  ["opus-4-5", { input: 5, output: 25 }],
  ["opus-4-6", { input: 5, output: 25 }],
  ["opus-4-7", { input: 5, output: 25 }],
  ["opus-4-8", { input: 5, output: 25 }],
  ["opus-5", { input: 5, output: 25 }],
  ["opus-5-5", { input: 4, output: 20 }],
  ["fable-5", { input: 10, output: 50 }],
  ["fable-5-1", { input: 10, output: 50 }],
  ["mythos-5", { input: 10, output: 50 }],
  ["mythos-5-1", { input: 10, output: 50 }],
]);

/** Above the dearest known model, so that an unknown one reaches a limit early rather than late. */
const CAUTIOUS_PRICE: Price = { input: 15, output: 75 };
const CACHE_WRITE_FACTOR = 1.25;
const CACHE_READ_FACTOR = 0.1;
const TYPICAL_BYTES_PER_TOKEN = 3;

export function priceOf({ WIKI_MODEL, WIKI_MODEL_PRICE }: Pick<Environment, "WIKI_MODEL" | "WIKI_MODEL_PRICE">): Price {
  if (WIKI_MODEL_PRICE) {
    const [input = 0, output = 0] = WIKI_MODEL_PRICE.split("/").map(Number);
    return { input, output };
  }
  return PRICES.get(familyOf(WIKI_MODEL)) ?? CAUTIOUS_PRICE;
}

/** Such as `sonnet-4-6`, or empty. Providers wrap the name in a region, a date and a revision. */
function familyOf(model: string): string {
  return /claude-([a-z]+-\d(?:-\d)?)(?:[-@]\d{8})?(?:-v\d(?::\d)?)?$/.exec(model)?.[1] ?? "";
}

/** The Claude 5 models think unless told otherwise, and some cannot be told. */
export function thinksByDefault(model: string): boolean {
  return Number(familyOf(model).split("-")[1]) >= 5;
}

export function costOf(tokens: Partial<Tokens>, price: Price): number {
  const { inputTokens = 0, outputTokens = 0, cacheReadTokens = 0, cacheWriteTokens = 0 } = tokens;
  const input = inputTokens + cacheWriteTokens * CACHE_WRITE_FACTOR + cacheReadTokens * CACHE_READ_FACTOR;
  const isLong = inputTokens + cacheWriteTokens + cacheReadTokens > (price.longPrompt?.tokens ?? Infinity);
  return ((input * price.input + outputTokens * price.output) * (isLong ? (price.longPrompt?.factor ?? 1) : 1)) / 1e6;
}

export function typicalTokens(bytes: number): number {
  return Math.ceil(bytes / TYPICAL_BYTES_PER_TOKEN);
}

/** The price of a call that finds nothing cached and uses all of `maxTokens`. */
export function worstCost(promptTokens: number, maxTokens: number, price: Price): number {
  return costOf({ cacheWriteTokens: promptTokens, outputTokens: maxTokens }, price);
}
