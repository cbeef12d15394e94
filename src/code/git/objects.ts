import { WikiError } from "../../errors.ts";
import { BatchCommand } from "./batch.ts";
import { askGit, type GitContext, GitFailure, runGit } from "./process.ts";
import type { TreeEntry } from "./repository.ts";
import { listTree, treeTooLarge } from "./tree.ts";

/** For the tree objects of one level. The most files that are read, with the longest names, need less. */
const MAX_TREE_BYTES = 128 * 1024 * 1024;

interface ObjectHeader {
  id: string;
  type: string;
  size: number;
}

export function isObjectId(text: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/i.test(text);
}

export async function findCommit(git: GitContext, ref: string): Promise<string | undefined> {
  if (ref === "" || /\p{Cc}|@\{/u.test(ref)) return undefined;
  return askGit(git, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`]);
}

/** Undefined for `<name> missing`. */
function parseHeader(line: string): ObjectHeader | undefined {
  const [, id, type, size] = /^([0-9a-f]+) (\w+) (\d+)$/.exec(line) ?? [];
  return id && type ? { id, type, size: Number(size) } : undefined;
}

function unreadable(type: string, name: string): GitFailure {
  return new GitFailure("cat-file", null, `fatal: unable to read ${type} ${name}`);
}

/** Reads a repository's objects through two git processes, however many are asked for. */
export class ObjectReader {
  readonly #git: GitContext;
  readonly #headers: BatchCommand;
  readonly #contents: BatchCommand;
  readonly #onAbsent: ((blobIds: string[]) => Promise<void>) | undefined;

  /** `onAbsent` may throw, if blobs should not be absent. */
  constructor(git: GitContext, onAbsent?: (blobIds: string[]) => Promise<void>) {
    this.#git = git;
    this.#headers = new BatchCommand(git, ["cat-file", "--batch-check"]);
    this.#contents = new BatchCommand(git, ["cat-file", "--batch"]);
    this.#onAbsent = onAbsent;
  }

  async hasCommit(commit: string): Promise<boolean> {
    return (await this.#peel(commit, "commit")) !== undefined;
  }

  async treeId(commit: string): Promise<string> {
    const id = await this.#peel(commit, "tree");
    if (id === undefined) throw unreadable("the tree of", commit);
    return id;
  }

  async committedAt(commit: string): Promise<Date> {
    const id = await this.#peel(commit, "commit");
    const text = id && (await this.#read([id], "commit")).get(id)?.toString();
    if (!text) throw unreadable("commit", commit);
    return new Date(Number(/^committer .*> +(\d+)/m.exec(text)?.[1] ?? 0) * 1000);
  }

  /** Lists the entries before asking for their sizes, so that a tree with too many files is refused cheaply. */
  async tree(commit: string): Promise<TreeEntry[]> {
    const entries = await listTree(await this.treeId(commit), async (treeIds) => {
      const trees = await this.#read([...new Set(treeIds)], "tree");
      return (treeId) => {
        const tree = trees.get(treeId);
        if (!tree) throw unreadable("tree", treeId);
        return tree;
      };
    });
    const blobIds = entries.filter((entry) => entry.kind !== "submodule").map((entry) => entry.blobId);
    const headers = await this.#lookUp(blobIds, (ids) => this.#readHeadersOfPresent(commit, ids));
    for (const entry of entries) entry.size = headers.get(entry.blobId)?.size;
    return entries;
  }

  blobs(blobIds: readonly string[]): Promise<Map<string, Uint8Array>> {
    return this.#lookUp([...new Set(blobIds)].filter(isObjectId), (ids) => this.#read(ids, "blob"));
  }

  restart(): void {
    this.#headers.restart();
    this.#contents.restart();
  }

  async #lookUp<Value>(
    blobIds: string[],
    read: (blobIds: string[]) => Promise<Map<string, Value>>,
  ): Promise<Map<string, Value>> {
    const found = await read(blobIds);
    const absent = blobIds.filter((blobId) => !found.has(blobId));
    if (absent.length === 0 || !this.#onAbsent) return found;
    await this.#onAbsent(absent);
    // Another process may have been rebuilding the repository at the first try.
    for (const [blobId, value] of await read(absent)) found.set(blobId, value);
    return found;
  }

  async #peel(commit: string, type: "commit" | "tree"): Promise<string | undefined> {
    // A line break would make it two requests.
    if (/\p{Cc}/u.test(commit)) return undefined;
    const name = `${commit}^{${type}}`;
    return (await this.#readHeaders([name])).get(name)?.id;
  }

  async #readHeaders(names: string[]): Promise<Map<string, ObjectHeader>> {
    const headers = new Map<string, ObjectHeader>();
    if (names.length === 0) return headers;
    return this.#headers.ask(names, async (output) => {
      for (const name of names) {
        const header = parseHeader(await output.until("\n"));
        if (header) headers.set(name, header);
      }
      return headers;
    });
  }

  /** A partial clone dies on being asked for a blob it lacks, so there the absent ones are found first. */
  async #readHeadersOfPresent(commit: string, blobIds: string[]): Promise<Map<string, ObjectHeader>> {
    try {
      return await this.#readHeaders(blobIds);
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      const args = ["rev-list", "--objects", "--quiet", "--no-walk", "--missing=print", "--end-of-options", commit];
      const absent = new Set((await runGit(this.#git, args)).match(/[0-9a-f]+/g));
      return this.#readHeaders(blobIds.filter((blobId) => !absent.has(blobId)));
    }
  }

  /** Objects that are absent, or of another type, are left out. */
  async #read(ids: string[], type: "blob" | "tree" | "commit"): Promise<Map<string, Buffer>> {
    const objects = new Map<string, Buffer>();
    if (ids.length === 0) return objects;
    return this.#contents.ask(ids, async (output) => {
      let total = 0;
      for (const id of ids) {
        const header = parseHeader(await output.until("\n"));
        if (!header) continue;
        total += header.size;
        if (type === "tree" && total > MAX_TREE_BYTES) throw treeTooLarge();
        const content = await output.bytes(header.size);
        await output.until("\n");
        if (header.type === type) objects.set(id, content);
      }
      return objects;
    });
  }
}

export function missingBlob(path: string): WikiError {
  return new WikiError("source", {
    problem: `${path} is missing from git's objects.`,
    advice: "Try again. For a local checkout, run `git fsck`.",
    retryAfterSeconds: 15,
  });
}
