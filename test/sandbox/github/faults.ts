import { primaryLimit, secondaryLimit } from "./rate-limits.ts";
import { Refusal } from "./refusal.ts";

export type GitHubFault =
  /** Refused without being carried out. */
  | { status: number; message?: string; headers?: Record<string, string> }
  | { rateLimit: "primary" | "secondary"; seconds?: number }
  /** The token in use expires, now and for good. */
  | "expired-token"
  /** The connection drops before the request is carried out. */
  | "dropped"
  /** Carried out, and then answered with a 502, or not at all. */
  | "lost-answer"
  | "dropped-answer"
  /** Something else happens just before the request is carried out, or between that and its answer. */
  | { before?: () => unknown; after?: () => unknown };

export class DroppedConnection extends Error {}

export async function strikeBefore(fault: GitHubFault | undefined, expireToken: () => void): Promise<void> {
  if (fault === "expired-token") expireToken();
  if (fault === "dropped") throw new DroppedConnection();
  if (typeof fault !== "object") return;
  if ("status" in fault) throw new Refusal(fault.status, fault.message ?? "Server Error", fault);
  if ("rateLimit" in fault) {
    throw fault.rateLimit === "primary" ? primaryLimit(fault.seconds ?? 60) : secondaryLimit(fault.seconds);
  }
  await fault.before?.();
}

export async function strikeAfter(fault: GitHubFault | undefined): Promise<void> {
  if (fault === "lost-answer") throw new Refusal(502, "Server Error");
  if (fault === "dropped-answer") throw new DroppedConnection();
  if (typeof fault === "object" && "after" in fault) await fault.after?.();
}
