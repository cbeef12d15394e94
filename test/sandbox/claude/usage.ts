import { createHash } from "node:crypto";
import type { ModelFacts } from "./models.ts";
import { type Body, partsOf } from "./request.ts";

export interface Usage {
  input_tokens: number;
  output_tokens: number;
  cache_creation_input_tokens: number;
  cache_read_input_tokens: number;
}

/** No tokenizer is published; source code runs at about this rate. */
export const BYTES_PER_TOKEN = 3.5;

/** How far back from a breakpoint a stored prefix is looked for. */
const LOOKBACK_BLOCKS = 20;

export function countTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / BYTES_PER_TOKEN);
}

/** Prompt caching: the longest stored prefix is read, and the rest up to the last breakpoint is written. */
export class PromptCache {
  readonly #stored = new Set<string>();

  /** Nothing is readable until `store` is called, as the response begins. */
  price(body: Body, model: ModelFacts): { usage: Usage; store(): void } {
    const prefixes = prefixesOf(body);
    const total = prefixes.at(-1)?.tokens ?? 0;
    const breakpoints = prefixes.filter(({ isBreakpoint, tokens }) => isBreakpoint && tokens >= model.minCacheTokens);
    const cached = breakpoints.at(-1)?.tokens ?? 0;
    const isInReach = (index: number): boolean =>
      prefixes.slice(index, index + LOOKBACK_BLOCKS + 1).some(({ isBreakpoint }) => isBreakpoint);
    const read =
      prefixes.findLast(({ key, tokens }, index) => tokens <= cached && this.#stored.has(key) && isInReach(index))
        ?.tokens ?? 0;
    return {
      usage: {
        input_tokens: total - cached,
        output_tokens: 0,
        cache_creation_input_tokens: cached - read,
        cache_read_input_tokens: read,
      },
      store: () => {
        for (const { key } of breakpoints) this.#stored.add(key);
      },
    };
  }
}

function prefixesOf(body: Body): { key: string; tokens: number; isBreakpoint: boolean }[] {
  const hash = createHash("sha256").update(body.model);
  let tokens = 0;
  return partsOf(body).map((part, index, parts) => {
    const { cache_control, ...content } = { cache_control: undefined, ...part };
    const text = "text" in content ? String(content.text) : JSON.stringify(content);
    tokens += countTokens(text);
    const isBreakpoint = Boolean(cache_control ?? (index === parts.length - 1 && body.cache_control));
    return { key: hash.update(text).copy().digest("hex"), tokens, isBreakpoint };
  });
}

/** What these requests cost at Sonnet's list prices, worked out apart from the App's own meter. */
export function billedUsd(requests: readonly { body?: Pick<Body, "model">; usage: Usage | undefined }[]): number {
  let microdollars = 0;
  for (const { body, usage } of requests) {
    if (!usage) continue;
    const [inputPrice, outputPrice] = body?.model.includes("sonnet-5") ? [2, 10] : [3, 15];
    const input = usage.input_tokens + usage.cache_creation_input_tokens * 1.25 + usage.cache_read_input_tokens * 0.1;
    microdollars += input * inputPrice + usage.output_tokens * outputPrice;
  }
  return microdollars / 1e6;
}
