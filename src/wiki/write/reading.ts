import type { RepositoryConfig } from "../../config/repository.ts";
import type { Model, ModelRequest, Price, ReadingLimits } from "../../model/model.ts";
import { costOf, typicalTokens } from "../../model/price.ts";
import { readingTools } from "../../model/tools/index.ts";
import type { Reader } from "../../model/tools/reader.ts";
import type { Layout, PageSpec } from "../plan/pages/layout.ts";
import type { Run } from "../run.ts";

const KB = 1024;

export const MAP_BYTES = { front: 44 * KB, deep: 16 * KB };

/** A page's answer, with an allowance for its recheck and a repair. */
const PAGE_OUTPUT_TOKENS = { front: 9000, deep: 6000 };
const CALL_TOKENS_PER_KB = 20;
const TYPICAL_TURNS = 5;
/** Of a page's reading, for checking it once it is written. */
const RECHECK = { share: 0.2, maxTurns: 2 };

/** For a question or a revision. */
export const QUESTION_READING: ReadingLimits = { maxTurns: 8, maxBytes: 96 * KB };

/** For judging an update, where the code shown is usually enough. */
export const UPDATE_READING: ReadingLimits = { maxTurns: 3, maxBytes: 40 * KB };

export const PLAN_READING: ReadingLimits = { maxTurns: 3, maxBytes: 48 * KB };

/** Of the run's spend limit. The rest is for the last calls' reservations, which are far above what they cost. */
const SPENDABLE_SHARE = 0.88;
/** A first request, with its instructions, tree and map. */
const PROMPT_BYTES = { front: 68 * KB, deep: 44 * KB };
const MIN_READING_BYTES = 24 * KB;
const MAX_DEEP_SHARE = 0.75;

/** 160 KB by default. It follows `snapshot.maxTotalBytes`, with which maintainers set how much code a page may cost. */
function pageReading({ snapshot }: RepositoryConfig): ReadingLimits {
  return { maxTurns: 7, maxBytes: Math.min(320 * KB, Math.max(48 * KB, Math.round((snapshot.maxTotalBytes * 4) / 3))) };
}

/** A page's share, by weight, of the reading that the run's spend limit pays for. It does not change on a retry. */
export function sharedReading(spec: PageSpec, { front, pages }: Layout, { config, model }: Run): ReadingLimits {
  const most = pageReading(config);
  if (pages.length === 0 || !model?.price || model.maxRunUsd === undefined) return most;
  const { price, maxRunUsd } = model;
  const usdPerByte = (leastCost(false, price, 100 * KB) - leastCost(false, price)) / (100 * KB);
  const spareUsd = spendableOnPages(maxRunUsd, price) - pages.length * leastCost(false, price);
  const share = spec.weight / [front, ...pages].reduce((sum, { weight }) => sum + weight, 0);
  const bytes = MIN_READING_BYTES + (usdPerByte > 0 ? (Math.max(0, spareUsd) * share) / usdPerByte : Infinity);
  return { ...most, maxBytes: Math.floor(Math.min(bytes, most.maxBytes * (spec.isFront ? 1 : MAX_DEEP_SHARE))) };
}

/** How many deep pages the run's spend limit pays for, each with the least reading. */
export function affordablePages({ price, maxRunUsd }: Model): number {
  const each = price ? leastCost(false, price) : 0;
  return price && each > 0 && maxRunUsd !== undefined
    ? Math.floor(spendableOnPages(maxRunUsd, price) / each)
    : Infinity;
}

export function planCost(price: Price): ReturnType<typeof pageCost> {
  return pageCost(PROMPT_BYTES.front, PLAN_READING.maxBytes, false, price);
}

function spendableOnPages(maxRunUsd: number, price: Price): number {
  return maxRunUsd * SPENDABLE_SHARE - planCost(price).usd - leastCost(true, price);
}

function leastCost(isFront: boolean, price: Price, moreBytes = 0): number {
  return pageCost(PROMPT_BYTES[isFront ? "front" : "deep"], MIN_READING_BYTES + moreBytes, isFront, price).usd;
}

/** Gives a request the tools, and reports each call as progress. `page` is set for the pages of a deep wiki. */
export function withReading(
  request: ModelRequest,
  reader: Reader,
  limits: ReadingLimits,
  { progress, page }: Pick<Run, "progress"> & { page?: string | undefined },
): ModelRequest {
  const tools = readingTools(reader, (subject) => progress({ kind: "read", subject, page }));
  return { ...request, reading: { ...limits, tools } };
}

/** The likely size and price of a page. Each turn sends all the earlier ones again, from the provider's cache. */
export function pageCost(
  promptBytes: number,
  readBytes: number,
  isFront: boolean,
  price: Price,
): { inputTokens: number; outputTokens: number; usd: number } {
  const [prompt, read] = [typicalTokens(promptBytes), typicalTokens(readBytes)];
  const outputTokens =
    PAGE_OUTPUT_TOKENS[isFront ? "front" : "deep"] + Math.round((readBytes / KB) * CALL_TOKENS_PER_KB);
  if (read === 0)
    return { inputTokens: prompt, outputTokens, usd: costOf({ inputTokens: prompt, outputTokens }, price) };
  const resent = Math.round(prompt + read / 2);
  const usd =
    costOf({ cacheWriteTokens: prompt + read, outputTokens }, price) +
    TYPICAL_TURNS * costOf({ cacheReadTokens: resent }, price);
  return { inputTokens: prompt + read + TYPICAL_TURNS * resent, outputTokens, usd };
}

export function splitReading({ maxTurns, maxBytes }: ReadingLimits): { draft: ReadingLimits; recheck: ReadingLimits } {
  const recheck = { maxTurns: RECHECK.maxTurns, maxBytes: Math.floor(maxBytes * RECHECK.share) };
  return { draft: { maxTurns: maxTurns - recheck.maxTurns, maxBytes: maxBytes - recheck.maxBytes }, recheck };
}
