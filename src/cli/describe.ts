import type { Estimate } from "../wiki/estimate.ts";
import type { SectionChange, UpdateResult } from "../wiki/report.ts";
import { placeName } from "../workers/repository/pull-request/place.ts";

const ACTIONS: Record<Estimate["pages"][number]["action"], string> = {
  none: "leave as it is",
  mend: "mend without a model",
  edit: "edit what went stale",
  write: "write",
  retire: "remove the bot's text",
};

export function describeResult({ files, report }: UpdateResult, frontPath: string): string[] {
  const { evidence, usage, deepOffer } = report;
  const changes = report.outcome === "updated" ? report.changes : [];
  const input = usage.inputTokens + usage.cacheReadTokens + usage.cacheWriteTokens;
  const estimate = deepOffer?.usd ? ` for about $${deepOffer.usd.toFixed(2)}` : "";
  const explain = (change: SectionChange): string[] =>
    change.reasons.map(({ text }) => `${placeName(change, frontPath)}: ${text}`);
  const lines = [
    report.outcome === "unchanged" &&
      report.leftStale.length === 0 &&
      `The wiki needs no change at ${report.commit.slice(0, 7)}.`,
    ...files.map(({ path, content }) => `${content === null ? "Removed" : "Wrote"} ${path}`),
    ...changes.flatMap(explain).map((line) => `  ${line}`),
    ...report.leftStale.flatMap(explain).map((line) => `Still stale, in ${line}`),
    evidence.checked > 0 &&
      `References: ${evidence.checked} checked, ${evidence.corrected} corrected, ${evidence.removed.length} removed.`,
    ...evidence.removed.map(({ reason }) => `  Removed: ${reason}`),
    ...report.pointedOut.map(
      ({ page, reference, reason }) => `Left in a person's text in ${page}: ${reference}: ${reason}`,
    ),
    ...report.openQuestions.map(({ page, text }) => `Open question on ${page}: ${text}`),
    ...report.notices,
    usage.calls > 0 && `${report.model}: ${input} tokens in, ${usage.outputTokens} out, $${usage.usd.toFixed(3)}.`,
    deepOffer && `Too large for one page: "depth: deep" in .github/wiki.yml adds ${deepOffer.pages} pages${estimate}.`,
  ];
  return lines.filter((line) => typeof line === "string");
}

export function describeEstimate({ pages, usd, uncovered }: Estimate, model: string): string[] {
  const width = Math.max(...pages.map(({ path }) => path.length));
  const rows = pages.map((page) => {
    const cost = page.inputTokens > 0 ? `, about ${page.inputTokens} tokens in, $${page.usd.toFixed(2)}` : "";
    const move = page.movesFrom ? `move from ${page.movesFrom}, and ` : "";
    return `${page.path.padEnd(width)}  ${move}${ACTIONS[page.action]}${cost}`;
  });
  return [
    ...rows,
    ...(uncovered.length > 0 ? [`No page of their own: ${uncovered.join(", ")}`] : []),
    `Estimated cost: $${usd.toFixed(2)} (model: ${model}). Nothing was written or spent.`,
  ];
}
