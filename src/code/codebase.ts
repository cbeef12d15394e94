import type { CommitSummary, FileChange } from "./git/repository.ts";

/** One-based and inclusive. */
export interface LineRange {
  start: number;
  end: number;
}

export type FileRole = "source" | "test" | "example" | "readme" | "doc" | "manifest" | "build" | "other";

export interface CodeFile {
  path: string;
  blobId: string;
  size: number;
  role: FileRole;
  language: string | undefined;
  /** Why the model may not read it, judging by its name and size: vendored, a lock file, credentials. */
  excluded: string | undefined;
  /** Named by `include` in wiki.yml. */
  isIncluded: boolean;
  /** The maintainers want it read even if its text looks generated or minified. */
  mayLookGenerated: boolean;
}

export interface Definition {
  name: string;
  kind: string;
  /** The enclosing definition, or a method's receiver type. */
  parent?: string | undefined;
  lines: LineRange;
  /** From the line that names it to the line that opens its body. */
  head: LineRange;
  /** The declaration without its body or value, on one line. */
  signature: string;
  doc?: string | undefined;
  docLines?: LineRange | undefined;
  isPublic: boolean;
}

export interface Outline {
  /** The file's own opening comment, licence text aside. */
  header?: string | undefined;
  headerLines?: LineRange | undefined;
  definitions: Definition[];
}

export interface OutlineOptions {
  /** Also lists what is defined inside functions and values. It takes several times as long. */
  nested?: boolean;
}

export interface Manifest {
  path: string;
  /** The folder that holds it; empty for the root. */
  folder: string;
  name: string | undefined;
  description: string | undefined;
  /** Repository paths of the entry points it declares. */
  entryPoints: string[];
  /** Scripts and make targets: `run` is what a person types, such as `npm run build`. */
  commands: { name: string; run: string; line: number }[];
}

/** For each source file, the repository files it really imports (in Go, a file per imported package at least). */
export type ImportGraph = ReadonlyMap<string, readonly string[]>;

/** What a quick pass over a file finds, without parsing it. */
export interface Scan {
  /** Why its content cannot be used: binary, generated, minified, an LFS pointer. */
  unreadable?: string;
  /** Its bytes outside comments and strings. */
  codeBytes: number;
  commentBytes: number;
  /** The package, namespace or module it declares. */
  namespace?: string;
  imports: string[];
  defines: string[];
  /** The `nameId` of each distinct name in it. */
  uses: number[];
}

export interface SearchOptions {
  limit: number;
  /** The most hits taken from one file. */
  perFile?: number;
  where?: (path: string) => boolean;
}

/** A regular expression backtracked for too long, and was stopped. */
export class SlowPatternError extends Error {}

export interface SearchHit {
  path: string;
  line: number;
  text: string;
}

/** A repository at one commit. All text it hands out is decoded, has LF line ends, and is redacted. */
export interface Codebase {
  readonly commit: string;
  /** Every path in the commit, excluded ones too. */
  readonly files: ReadonlyMap<string, CodeFile>;
  /** Undefined for a file that is absent or excluded, or whose text is binary, generated or minified. */
  read(path: string): Promise<string | undefined>;
  outline(path: string, options?: OutlineOptions): Promise<Outline | undefined>;
  /** Absent and excluded files are left out of the result. */
  scan(paths: readonly string[]): Promise<Map<string, Scan>>;
  manifests(): Promise<Manifest[]>;
  /** Covers every non-test source file. */
  imports(): Promise<ImportGraph>;
  /** Those of `literals` that occur, not as part of a longer word, in some readable file. The wiki and change logs do not count. */
  occurring(literals: readonly string[]): Promise<Set<string>>;
  /** Lines that match, source files first. A string matches in any letter case. Throws `SlowPatternError`. */
  search(query: string | RegExp, options: SearchOptions): Promise<SearchHit[]>;
  committedAt(): Promise<Date>;
  /** The same repository at another commit; undefined when that commit is gone. */
  at(commit: string): Promise<Codebase | undefined>;
  /** `commit` must be one that `at` has found. */
  changesSince(commit: string): Promise<FileChange[]>;
  /** The newest commit since `commit` that touched `path`. */
  lastChange(commit: string, path: string): Promise<CommitSummary | undefined>;
}
