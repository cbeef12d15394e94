import type { Price } from "../model/model.ts";
import { costOf, typicalTokens } from "../model/price.ts";
import type { UpdatePlan } from "./plan/index.ts";
import { planSubsystems } from "./plan/pages/discover.ts";
import { sizeOf } from "./plan/pages/split.ts";
import { isSource } from "./plan/pages/subsystem.ts";
import { chooseWork, type PageWork } from "./plan/work.ts";
import type { Report } from "./report.ts";
import type { Run } from "./run.ts";
import { requestForFindings } from "./write/edit/request.ts";
import { afterMove } from "./write/move.ts";
import { PageWriter } from "./write/page-writer.ts";
import { MAP_BYTES, pageCost, planCost } from "./write/reading.ts";
import { needsTopics } from "./write/topics.ts";

const EDIT_OUTPUT_TOKENS = 600;
/** Instructions, tree and README, beside a page's files. */
const PAGE_OVERHEAD_BYTES = 20 * 1024;
/** Past this many snapshots' worth of source, one page can only orient a reader. */
const DEEP_OFFER_FACTOR = 8;

const FREE = { inputTokens: 0, outputTokens: 0, usd: 0 };

interface PageEstimate {
  path: string;
  action: "none" | "mend" | "edit" | "write" | "retire";
  /** Where the page lies now, if it is to move. */
  movesFrom?: string;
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
export async function estimateUpdate(plan: UpdatePlan, given: Run): Promise<Estimate> {
  const run = afterMove(given, plan.move);
  const work = chooseWork(plan, run);
  const { pages } = await estimateWork(work.pages, new PageWriter(run, plan.layout), run);
  // The model would plan the pages first. That is counted with the front page, and its pages will differ from these.
  const [front] = pages;
  const planning = run.model?.price && needsTopics(plan, run) ? planCost(run.model.price) : FREE;
  for (const key of ["inputTokens", "outputTokens", "usd"] as const) if (front) front[key] += planning[key];
  const retired = work.retired.map((path) => ({ path, action: "retire" as const, ...FREE }));
  const all: PageEstimate[] = [...pages, ...retired];
  for (const { page: path, from } of plan.move.steps) {
    const page: PageEstimate = all.find((each) => each.path === path) ?? { path, action: "none", ...FREE };
    if (!all.includes(page)) all.push(page);
    if (page.action === "none") page.action = "mend";
    if (from !== path) page.movesFrom = from;
  }
  return { pages: all, usd: totalUsd(pages), uncovered: plan.layout.uncovered };
}

export async function estimateWork(
  works: PageWork[],
  writer: PageWriter,
  run: Run,
): Promise<Omit<Estimate, "uncovered">> {
  const pages: PageEstimate[] = [];
  for (const work of works) {
    const { page, traces } = work.plan;
    const action = actionOf(work, run);
    const price = run.model?.price;
    let cost = FREE;
    if (price && action === "write") {
      const reading = writer.readingFor(page.spec);
      const { system, shared = "", prompt } = await writer.request(page.spec, { corrections: [] }, reading);
      // The model reads what it is allowed, unless there is less to read.
      const readable = [...run.codebase.files.values()].filter((file) => !file.excluded);
      const readBytes = Math.min(reading?.maxBytes ?? 0, sizeOf(readable));
      cost = pageCost(Buffer.byteLength(system + shared + prompt), readBytes, page.spec.isFront, price);
    } else if (price && action === "edit" && work.kind === "update") {
      const { request } = await requestForFindings(page, work.findings, traces);
      cost = callCost(Buffer.byteLength(request.system + request.prompt), EDIT_OUTPUT_TOKENS, price);
    }
    pages.push({ path: page.spec.path, action, ...cost });
  }
  return { pages, usd: totalUsd(pages) };
}

export function actionOf(work: PageWork, { model, task }: Run): PageEstimate["action"] {
  if (work.kind !== "update") return ({ skip: "none", write: "write", revise: "edit" } as const)[work.kind];
  if (work.rewrites.size > 0) return "write";
  if (work.findings.length > 0 && model) return "edit";
  const recordsVerdicts = task.kind !== "revise" && task.recordsVerdicts && work.plan.verdicts.length > 0;
  return recordsVerdicts || work.plan.items.length > work.leftStale.length ? "mend" : "none";
}

function totalUsd(pages: readonly { usd: number }[]): number {
  return pages.reduce((sum, page) => sum + page.usd, 0);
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
  const subsystems = await planSubsystems(codebase);
  const sizes = subsystems.map(({ covers }) => Math.min(budget, sizeOf(sources.filter(({ path }) => covers(path)))));
  const withShipping = [...sizes, budget];
  const price = model?.price;
  const costs = withShipping.map((bytes) =>
    price ? pageCost(PAGE_OVERHEAD_BYTES + MAP_BYTES.deep, bytes, false, price) : FREE,
  );
  return { pages: withShipping.length, usd: Math.min(totalUsd(costs), model?.maxRunUsd ?? Infinity) };
}
