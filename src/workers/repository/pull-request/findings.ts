// A pull request records what was stale when it was written, so that closing it declines exactly that.
import { createHash } from "node:crypto";
import type { PullRequestState } from "./state.ts";

const MAX_FINDINGS = 800;

export function withFindings(state: PullRequestState, fingerprints: readonly string[]): PullRequestState {
  return { ...state, findings: [...new Set(fingerprints.map(shortHash))].slice(0, MAX_FINDINGS) };
}

/** Those of today's `fingerprints` that a closed pull request was about. */
export function declinedAmong(fingerprints: readonly string[], closed: PullRequestState): string[] {
  // With that much stale, the pull request was a rewrite: closing it declined everything.
  if (closed.findings.length >= MAX_FINDINGS && fingerprints.length >= MAX_FINDINGS) return [...fingerprints];
  const findings = new Set(closed.findings);
  return fingerprints.filter((fingerprint) => findings.has(shortHash(fingerprint)));
}

function shortHash(fingerprint: string): string {
  return createHash("sha256").update(fingerprint).digest("base64url").slice(0, 8);
}
