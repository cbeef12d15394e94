import { posix } from "node:path";
import type { Codebase, CodeFile } from "../../../code/codebase.ts";
import type { FileChange } from "../../../code/git/repository.ts";
import { isUnder } from "../../../code/paths.ts";
import { diffLines, type Hunk } from "./line-diff.ts";
import { SourceText } from "./source-text.ts";

/** A file whose text differs between an earlier commit and the head. */
export interface Revision {
  before: SourceText;
  after: SourceText;
  hunks: Hunk[];
}

/** What has happened to the code between one earlier commit and the head. */
export class Past {
  readonly base: Codebase;
  readonly head: Codebase;
  readonly changes: readonly FileChange[];
  readonly #revisions = new Map<string, Promise<Revision | undefined>>();

  constructor(base: Codebase, head: Codebase, changes: readonly FileChange[]) {
    this.base = base;
    this.head = head;
    this.changes = changes;
  }

  /** What a file or folder is called now; undefined when it is gone. */
  pathNow(path: string): string | undefined {
    if (exists(this.head, path)) return path;
    const renames = this.changes.filter((change) => change.kind === "renamed");
    const file = renames.find((change) => change.oldPath === path);
    if (file) return file.path;
    const moved = renames.filter((change) => isUnder(change.oldPath, path));
    const [folder, ...others] = new Set(moved.map((change) => newFolder(path, change)));
    return others.length === 0 ? folder : undefined;
  }

  /** Undefined when the file is as it was, is gone, or cannot be read on either side. */
  revision(path: string): Promise<Revision | undefined> {
    const revision = this.#revisions.get(path) ?? this.#compare(path);
    this.#revisions.set(path, revision);
    return revision;
  }

  async #compare(path: string): Promise<Revision | undefined> {
    const now = this.pathNow(path);
    if (now === undefined || this.base.files.get(path)?.blobId === this.head.files.get(now)?.blobId) return undefined;
    const [before, after] = await Promise.all([sourceText(this.base, path), sourceText(this.head, now)]);
    return before && after && { before, after, hunks: diffLines(before.lines, after.lines) };
  }
}

/** Opens each earlier commit once. It answers undefined for one that is gone. */
export type History = (commit: string) => Promise<Past | undefined>;

export function historyOf(head: Codebase): History {
  const pasts = new Map<string, Promise<Past | undefined>>();
  async function open(commit: string): Promise<Past | undefined> {
    if (commit === head.commit) return new Past(head, head, []);
    const base = await head.at(commit);
    return base && new Past(base, head, await head.changesSince(commit));
  }
  return (commit) => {
    const past = pasts.get(commit) ?? open(commit);
    pasts.set(commit, past);
    return past;
  };
}

const sourceTexts = new WeakMap<CodeFile, SourceText>();

/** The head's files are compared with several earlier commits, and read only once. */
export async function sourceText(codebase: Codebase, path: string): Promise<SourceText | undefined> {
  const file = codebase.files.get(path);
  const text = file && (await codebase.read(path));
  if (!file || text === undefined) return undefined;
  const source = sourceTexts.get(file) ?? new SourceText(file, text);
  sourceTexts.set(file, source);
  return source;
}

export function exists(codebase: Codebase, path: string): boolean {
  if (path === "" || codebase.files.has(path)) return true;
  for (const file of codebase.files.keys()) if (isUnder(file, path)) return true;
  return false;
}

function newFolder(oldFolder: string, { oldPath, path }: FileChange): string | undefined {
  const rest = `/${posix.relative(oldFolder, oldPath)}`;
  return path.endsWith(rest) ? path.slice(0, -rest.length) : undefined;
}
