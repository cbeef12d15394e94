import type { PageEditor } from "../write/page-editor.ts";
import { type Finding, fingerprint } from "./stale/finding.ts";

const STILL_TRUE = "still-true";
const MAX_RETRIES = 2;

function keyOf(finding: Finding, { page }: PageEditor): string {
  return `verdict:1:${page.path}:${finding.fingerprint}`;
}

export async function unjudged(findings: readonly Finding[], sheet: PageEditor): Promise<Finding[]> {
  const verdicts = await Promise.all(findings.map((finding) => sheet.run.cache.get(keyOf(finding, sheet))));
  return findings.filter((_, index) => verdicts[index] !== STILL_TRUE);
}

/** Only for findings that led to no edit: an edit may never be merged, and its finding must then be found again. */
export async function rememberStillTrue(findings: readonly Finding[], sheet: PageEditor): Promise<void> {
  for (const finding of findings) await sheet.run.cache.set(keyOf(finding, sheet), STILL_TRUE);
}

/** How often the model has given nothing usable for these findings together. */
export async function failedAttempts(findings: readonly Finding[], sheet: PageEditor): Promise<number> {
  return Number(await sheet.run.cache.get(attemptsKey(findings, sheet))) || 0;
}

/** The count is part of the next prompt. Once it stops rising, the cached answer is replayed and nothing is paid. */
export async function rememberFailure(findings: readonly Finding[], sheet: PageEditor): Promise<void> {
  const failures = Math.min(MAX_RETRIES, (await failedAttempts(findings, sheet)) + 1);
  await sheet.run.cache.set(attemptsKey(findings, sheet), String(failures));
}

function attemptsKey(findings: readonly Finding[], { page }: PageEditor): string {
  return `attempts:1:${page.path}:${fingerprint(...findings.map((finding) => finding.fingerprint))}`;
}
