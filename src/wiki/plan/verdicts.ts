import { fileNameOf } from "../../code/paths.ts";
import { type Finding, fingerprint } from "./stale/finding.ts";
import type { WikiPage } from "./wiki-page.ts";

const STILL_TRUE = "still-true";
const MAX_RETRIES = 2;

/** It does not say where the wiki is, so a move keeps the verdicts. */
function keyOf({ question }: Finding, { spec }: WikiPage): string {
  return `verdict:2:${spec.isFront ? "" : fileNameOf(spec.path)}:${question}`;
}

/** Written by earlier releases, and still read. */
function formerKeyOf(finding: Finding, { spec }: WikiPage): string {
  return `verdict:1:${spec.path}:${finding.fingerprint}`;
}

export async function withoutStillTrue(findings: readonly Finding[], page: WikiPage): Promise<Finding[]> {
  const { cache } = page.wiki;
  const verdicts = await Promise.all(
    findings.map(async (finding) => (await cache.get(keyOf(finding, page))) ?? cache.get(formerKeyOf(finding, page))),
  );
  return findings.filter((_, index) => verdicts[index] !== STILL_TRUE);
}

/** Only for findings that led to no edit: an edit may never be merged, and its finding must then be found again. */
export async function rememberStillTrue(findings: readonly Finding[], page: WikiPage): Promise<void> {
  for (const finding of findings) await page.wiki.cache.set(keyOf(finding, page), STILL_TRUE);
}

/** How often the model has given nothing usable for these findings together. */
export async function failedAttempts(findings: readonly Finding[], page: WikiPage): Promise<number> {
  return Number(await page.wiki.cache.get(attemptsKey(findings, page))) || 0;
}

/** The count goes into the next prompt, so a retry is a new request. At the cap it repeats, and the cache answers it. */
export async function rememberFailure(findings: readonly Finding[], page: WikiPage): Promise<void> {
  const failures = Math.min(MAX_RETRIES, (await failedAttempts(findings, page)) + 1);
  await page.wiki.cache.set(attemptsKey(findings, page), String(failures));
}

function attemptsKey(findings: readonly Finding[], { spec }: WikiPage): string {
  return `attempts:1:${spec.path}:${fingerprint(...findings.map(({ question }) => question))}`;
}
