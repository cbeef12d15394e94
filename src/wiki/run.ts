import type { Codebase, LineRange } from "../code/codebase.ts";
import type { RepositoryFacts } from "../code/snapshot/snapshot.ts";
import type { RepositoryConfig } from "../config/repository.ts";
import type { Cache, Model } from "../model/model.ts";
import type { ComputedBlock, Draft, Evidence } from "./document/draft.ts";

export type Task =
  /** `declined` holds the fingerprints of findings whose update was closed: alone, they change nothing. */
  | { kind: "update"; declined?: readonly string[] }
  | { kind: "regenerate"; section?: string }
  /** `target` counts lines in `Run.existing`. */
  | { kind: "revise"; instruction: string; target?: { path: string; lines: LineRange } };

export type Step = "source" | "snapshot" | "plan" | "model" | "verify" | "publish";

export type ProgressEvent =
  /** A step lasts until the next one of the same page begins. `page` is set on the pages of a deep wiki. */
  | { kind: "step"; step: Step; detail?: string; page?: string }
  | { kind: "page"; page: string; state: "waiting" | "writing" | "done" | "unchanged" }
  /** The front page's raw stream, unverified and unsafe. `restart` voids the text so far. */
  | { kind: "text"; chunk: string }
  | { kind: "restart" };

/** All that the pipeline needs, the same from the App and from the command line. */
export interface Run {
  codebase: Codebase;
  config: RepositoryConfig;
  facts: RepositoryFacts;
  webUrl: string | undefined;
  /** The wiki's files as they stand, by path, with their own line ends and byte-order mark. */
  existing: ReadonlyMap<string, string>;
  task: Task;
  /** Undefined writes the structural wiki. */
  model: Model | undefined;
  /** Remembers which findings the model has judged still true. */
  cache: Cache;
  signal: AbortSignal;
  progress(event: ProgressEvent): void;
}

/** One file of the wiki, and how to write it anew. */
export interface Page {
  path: string;
  title: string;
  isFront: boolean;
  /** Whether a change to this file is this page's business even where no block cites it. */
  covers(path: string): boolean;
  /** Snapshot, model and verification. `corrections` are earlier `/wiki revise` instructions that must hold. */
  draft(options: { corrections: readonly string[]; sectionIds?: readonly string[] }): Promise<VerifiedDraft>;
  /** The ids and titles of the sections the page should have. */
  sections: { id: string; title: string }[];
  computed(): Promise<ComputedBlock[]>;
  /** On a front page, the names of its deep pages. They are recorded, so that one a person deletes stays deleted. */
  children?: readonly string[];
  /** Every page of the wiki. They may be linked though they are not committed yet. */
  wikiPaths?: readonly string[];
}

export interface VerifiedDraft {
  draft: Draft;
  evidence: Evidence;
}
