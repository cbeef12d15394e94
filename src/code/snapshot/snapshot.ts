import type { LineRange } from "../codebase.ts";

export interface SnapshotFile {
  path: string;
  mode: "full" | "condensed";
  score: number;
  /** Exactly what the prompt gets, line numbers included. */
  content: string;
  shown: LineRange[];
  /** The first lines of the definitions that `content` only names. They may be cited, but were not read. */
  named: number[];
}

export interface Snapshot {
  commit: string;
  files: SnapshotFile[];
  tree: string[];
  skipped: { path: string; reason: string }[];
}

/** What GitHub says of a repository. A local checkout knows only its name. */
export interface RepositoryFacts {
  name: string;
  description?: string;
  defaultBranch?: string;
  stars?: number;
  topics?: string[];
  language?: string;
}
