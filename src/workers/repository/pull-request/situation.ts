import type { PullRequest } from "../../../github/pull-request.ts";
import type { UpdatePlan } from "../../../wiki/plan/index.ts";
import type { Run } from "../../../wiki/run.ts";
import type { Notes } from "../../notes.ts";
import { type PullRequestState, readState } from "./body/state.ts";

/** A wiki's files, by path. */
export type Wiki = ReadonlyMap<string, string>;

/** What the repository holds, as one round of a run read it. */
export interface Situation {
  /** The open pull request, or else the newest closed one. */
  pull: PullRequest | undefined;
  /** The state in its body. */
  record: PullRequestState | undefined;
  head: string;
  /** The default branch's code, configuration and wiki. */
  onDefault: Run;
  /** What is stale on the default branch; found when first asked for. */
  inspectDefault(): Promise<UpdatePlan>;
}

export async function readRecord(pull: PullRequest | undefined, notes: Notes): Promise<PullRequestState | undefined> {
  if (!pull) return undefined;
  const record = readState(pull.body);
  if (record) return record;
  // Someone has rewritten the body, but we may remember what it said.
  const remembered = await notes.get("pendingState");
  return remembered?.commits.includes(pull.headSha) ? remembered : undefined;
}

/** The paths at which two wikis differ. */
export function differingPaths(left: Wiki, right: Wiki): string[] {
  return [...new Set([...left.keys(), ...right.keys()])].filter((path) => left.get(path) !== right.get(path));
}
