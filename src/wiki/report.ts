import type { Snapshot } from "../code/snapshot/snapshot.ts";
import type { Usage } from "../model/model.ts";
import type { Evidence } from "./document/draft.ts";

/** Every string in a report is plain, untrusted text: escape it where it is shown. */
export interface SectionChange {
  page: string;
  section: string;
  /** `pull` is the pull request that `commit` names in its subject, as a squash or a merge does. */
  reasons: { text: string; commit: string | undefined; pull?: number }[];
  /** Each edit's words, without link targets. `before` is empty for an insertion, and `after` for a deletion. */
  edits?: { before: string; after: string; reasons: SectionChange["reasons"] }[];
}

export interface BrokenReference {
  page: string;
  reference: string;
  reason: string;
}

export interface PageResult {
  path: string;
  /** Undefined when the file stays as it is; null when it should be deleted. */
  content: string | null | undefined;
  changes: SectionChange[];
  evidence: Evidence;
  /** What is broken in people's own text, which we point out and leave. */
  pointedOut: BrokenReference[];
  /** What is known to be stale and was left so: it needs a model, or the model's edit failed verification. */
  leftStale: SectionChange[];
}

/** What the model saw of the repository, in its snapshots and through its tools. */
export interface Reading extends Pick<Snapshot, "skipped"> {
  /** `lines` are those seen of a file that was not seen whole, such as `1-40, 95`. Empty when only its outline was. */
  files: { path: string; mode: "full" | "condensed"; lines?: string }[];
  /** Non-test source, and how much of it was seen. */
  sourceBytes: { total: number; shown: number };
}

export interface Report {
  outcome: "created" | "updated" | "unchanged";
  commit: string;
  /** `none` for the structural wiki. */
  model: string;
  /** The wiki's summary line. */
  summary: string;
  changes: SectionChange[];
  evidence: Evidence;
  pointedOut: BrokenReference[];
  leftStale: SectionChange[];
  /** Undefined when no page was written anew, so no snapshot was taken. */
  reading: Reading | undefined;
  /** For the maintainers, and not for the page: what the model could not settle. */
  openQuestions: { page: string; text: string }[];
  /** For the operator, such as that another model stood in for the default. */
  notices: string[];
  usage: Usage;
  /** Set on a first wiki when the repository is too large for one page. */
  deepOffer: { pages: number; usd: number } | undefined;
}

export interface UpdateResult {
  /** Only files that differ from `Run.existing`; null content deletes one. */
  files: { path: string; content: string | null }[];
  report: Report;
}
