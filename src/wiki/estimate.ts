import type { Price } from "../model/model.ts";
import { costOf, typicalTokens } from "../model/price.ts";
import { type Assignment, assignPages } from "./plan/assign.ts";
import { discoverSubsystems } from "./plan/pages/discover.ts";
import { layOut } from "./plan/pages/layout.ts";
import { sizeOf } from "./plan/pages/split.ts";
import { isSource } from "./plan/pages/subsystem.ts";
import type { Report } from "./report.ts";
import type { Run } from "./run.ts";
import { Writer } from "./write/draft-page.ts";
import { planRefresh } from "./write/inspect.ts";

/** A page's answer, with an allowance for a repair round. */
const PAGE_OUTPUT_TOKENS = 5500;
const EDIT_OUTPUT_TOKENS = 600;
/** Instructions, tree and README, beside a page's files. */
const PAGE_OVERHEAD_BYTES = 20 * 1024;
/** Past this many snapshots' worth of source, one page can only orient a reader. */
const DEEP_OFFER_FACTOR = 8;

export interface PageEstimate {
  path: string;
  action: "none" | "mend" | "edit" | "write" | "retire";
  inputTokens: number;
  outputTokens: number;
  usd: number;
}

export interface Estimate {
  pages: PageEstimate[];
  usd: number;
  /** Source that no page of a deep wiki is about. */
  uncovered: string[];
}

/** What a run would do and roughly cost, caches aside, without calling the model. */
export async function estimateRun(run: Run): Promise<Estimate> {
  const layout = await layOut(run);
  const planned = await estimatePages(assignPages(run, layout), new Writer(run, layout), run);
  const retired = layout.retired.map((path) => ({ path, action: "retire" as const, ...FREE }));
  return { pages: [...planned, ...retired], usd: totalUsd(planned), uncovered: layout.uncovered };
}

const FREE = { inputTokens: 0, outputTokens: 0, usd: 0 };

export function totalUsd(pages: readonly { usd: number }[]): number {
  return pages.reduce((sum, page) => sum + page.usd, 0);
}

export async function estimatePages(assignments: Assignment[], writer: Writer, run: Run): Promise<PageEstimate[]> {
  const price = run.model?.price;
  const estimates: PageEstimate[] = [];
  for (const { spec, task } of assignments) {
    const { action, promptBytes } = await planRefresh(writer.page(spec), { ...run, task });
    let cost = FREE;
    if (price && action === "edit") cost = callCost(promptBytes, EDIT_OUTPUT_TOKENS, price);
    if (price && action === "write") {
      const { system, shared = "", prompt } = await writer.request(spec, { corrections: [] });
      cost = callCost(Buffer.byteLength(system + shared + prompt), PAGE_OUTPUT_TOKENS, price);
    }
    estimates.push({ path: spec.path, action, ...cost });
  }
  return estimates;
}

function callCost(bytes: number, outputTokens: number, price: Price): typeof FREE {
  const tokens = { inputTokens: typicalTokens(bytes), outputTokens };
  return { ...tokens, usd: costOf(tokens, price) };
}

/** Sized from the tree alone: taking twenty snapshots for a hint would slow every first run. */
export async function offerDeepWiki({ codebase, config, model }: Run): Promise<Report["deepOffer"]> {
  const sources = [...codebase.files.values()].filter(isSource);
  const budget = config.snapshot.maxTotalBytes;
  if (config.depth === "deep" || sizeOf(sources) <= budget * DEEP_OFFER_FACTOR) return undefined;
  const subsystems = await discoverSubsystems(codebase, new Set());
  const sizes = subsystems.map(({ covers }) => Math.min(budget, sizeOf(sources.filter(({ path }) => covers(path)))));
  const withShipping = [...sizes, budget];
  const price = model?.price;
  const costs = withShipping.map((bytes) =>
    price ? callCost(bytes + PAGE_OVERHEAD_BYTES, PAGE_OUTPUT_TOKENS, price) : FREE,
  );
  return { pages: withShipping.length, usd: totalUsd(costs) };
}
