export type Permissions = Record<string, "read" | "write">;
export type Role = "admin" | "maintain" | "write" | "triage" | "read" | "none";

export interface App {
  id: number;
  slug: string;
  permissions: Permissions;
  events: string[];
}

export interface Issue {
  id: number;
  number: number;
  author: string;
  title: string;
  body: string;
  state: "open" | "closed";
  /** Only people with write access may comment on a locked conversation. */
  isLocked: boolean;
  labels: string[];
  createdAt: string;
  updatedAt: string;
  closedAt: string | null;
  closedBy: string | null;
}

export interface Pull extends Issue {
  branch: string;
  /** Set when the branch is in a fork, whose commits the repository holds only under `refs/pull`. */
  forkOwner?: string;
  /** Frozen once the pull request is closed. */
  headSha: string;
  base: string;
  baseSha: string;
  draft: boolean;
  reviewers: string[];
  mergeCommit: string | null;
  /** The two heads for which mergeability has been worked out; until then GitHub answers null. */
  mergeabilityAskedFor: string | undefined;
}

export interface Comment {
  id: number;
  issueNumber: number;
  author: string;
  body: string;
  createdAt: string;
  updatedAt: string;
  reactions: { id: number; author: string; content: string }[];
  /** Set on a review comment. */
  review: { path: string; commit: string; start: number; end: number; replyTo: number | undefined } | undefined;
}

export interface CheckAnnotation {
  path: string;
  start_line: number;
  end_line: number;
  annotation_level: string;
  title?: string;
  message: string;
}

export interface CheckOutput {
  /** An update adds to them; none can be removed. */
  annotations?: CheckAnnotation[];
  title?: string;
  summary?: string;
  text?: string;
}

export interface CheckRun {
  id: number;
  name: string;
  head_sha: string;
  status: string;
  conclusion: string | null;
  external_id: string | null;
  started_at: string;
  completed_at: string | null;
  output: CheckOutput;
  actions: { label: string; description: string; identifier: string }[];
  /** Every output it has shown, oldest first. */
  history: CheckOutput[];
}

export interface BranchRule {
  type: "creation" | "update" | "deletion" | "non_fast_forward" | "pull_request" | "required_linear_history";
  branches: RegExp;
}

/** GitHub's timestamps count whole seconds. */
export function timestamp(milliseconds = Date.now()): string {
  return new Date(milliseconds).toISOString().replace(/\.\d+Z$/, "Z");
}
