import type { Finding } from "../../wiki/stale/finding.ts";
import type { Sheet } from "./sheet.ts";

const STILL_TRUE = "still-true";

function keyOf({ fingerprint }: Finding, { page }: Sheet): string {
  return `verdict:1:${page.path}:${fingerprint}`;
}

export async function unjudged(findings: readonly Finding[], sheet: Sheet): Promise<Finding[]> {
  const verdicts = await Promise.all(findings.map((finding) => sheet.run.cache.get(keyOf(finding, sheet))));
  return findings.filter((_, index) => verdicts[index] !== STILL_TRUE);
}

/** Only for findings that led to no edit: an edit may never be merged, and its finding must then be found again. */
export async function rememberStillTrue(findings: readonly Finding[], sheet: Sheet): Promise<void> {
  for (const finding of findings) await sheet.run.cache.set(keyOf(finding, sheet), STILL_TRUE);
}
