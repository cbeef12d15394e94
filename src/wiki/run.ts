import type { Codebase, LineRange } from "../code/codebase.ts";
import type { FormerPaths } from "../code/former-wiki.ts";
import type { RepositoryFacts } from "../code/snapshot/snapshot.ts";
import type { LocatedConfig } from "../config/wiki-paths.ts";
import type { Cache, Model } from "../model/model.ts";

/** The code at one commit and the wiki as it stands: all that a plan is made from. */
export interface WikiAtCommit {
  codebase: Codebase;
  config: LocatedConfig;
  facts: RepositoryFacts;
  webUrl: string | undefined;
  /** The wiki's files by path, with their own line ends and byte-order mark. */
  existing: ReadonlyMap<string, string>;
  /** Remembers which findings the model has judged still true. */
  cache: Cache;
  /** Asked only when a link is dead, since it reads history. */
  formerPaths?: FormerPaths;
  /** On the command line, where a folder may have been renamed and not yet committed. */
  isInWorkingTree?: ((path: string) => boolean) | undefined;
}

/** All that writing needs, the same from the App and from the command line. */
export interface Run extends WikiAtCommit {
  task: Task;
  /** Without one, the structural wiki is written. */
  model: Model | undefined;
  signal: AbortSignal;
  progress(event: ProgressEvent): void;
}

/** With `recordsVerdicts`, "still true" alone changes the page. Without, it waits for a change that is worth a review. */
export type Task =
  /** `declined` holds the fingerprints of what a closed pull request proposed, which is not proposed again by itself. */
  | { kind: "update"; declined?: readonly string[]; recordsVerdicts?: boolean }
  /** With `replan`, a deep wiki's pages are chosen anew first. */
  | { kind: "regenerate"; replan?: boolean; section?: string; recordsVerdicts?: boolean }
  /** `target` counts lines in `Run.existing`. */
  | { kind: "revise"; instruction: string; target?: { path: string; lines: LineRange } };

export type Step = "source" | "snapshot" | "plan" | "read" | "model" | "verify" | "publish";

export type ProgressEvent =
  /** A step lasts until the next one of the same page begins. `page` is set on the pages of a deep wiki. */
  | { kind: "step"; step: Step; detail?: string; page?: string }
  /** A tool call, in a few words of untrusted text. It begins the `read` step. */
  | { kind: "read"; subject: string; page?: string }
  | { kind: "page"; page: string; state: "waiting" | "writing" | "done" | "unchanged" }
  /** The front page's raw stream, unverified and unsafe. `restart` voids the text so far. */
  | { kind: "text"; chunk: string }
  | { kind: "restart" };
