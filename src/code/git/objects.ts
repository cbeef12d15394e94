import { WikiError } from "../../errors.ts";
import { askGit, type GitContext, GitFailure, runGit, streamFields, streamGit } from "./process.ts";
import type { TreeEntry } from "./repository.ts";

export const MAX_FILES = 250_000;

const KIND_BY_MODE: Record<string, TreeEntry["kind"]> = { "120000": "symlink", "160000": "submodule" };

export function isObjectId(text: string): boolean {
  return /^([0-9a-f]{40}|[0-9a-f]{64})$/i.test(text);
}

export async function findCommit(git: GitContext, ref: string): Promise<string | undefined> {
  if (ref === "" || /\p{Cc}|@\{/u.test(ref)) return undefined;
  return askGit(git, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`]);
}

export async function readTreeId(git: GitContext, commit: string): Promise<string> {
  return (await runGit(git, ["rev-parse", "--verify", "--end-of-options", `${commit}^{tree}`])).trim();
}

function parseEntry(record: string): TreeEntry {
  const tab = record.indexOf("\t");
  const [mode = "", , blobId = ""] = record.slice(0, tab).split(" ");
  return {
    path: record.slice(tab + 1),
    blobId,
    kind: KIND_BY_MODE[mode] ?? "file",
    mode,
    size: undefined,
  };
}

async function listEntries(git: GitContext, commit: string): Promise<TreeEntry[]> {
  const entries: TreeEntry[] = [];
  for await (const records of streamFields(git, ["ls-tree", "-r", "-z", "--full-tree", "--end-of-options", commit])) {
    entries.push(...records.map(parseEntry));
    if (entries.length <= MAX_FILES) continue;
    throw new WikiError("too-large", {
      problem: `The repository has more than ${MAX_FILES.toLocaleString("en-US")} files, the most Wikiwright reads.`,
      advice: "Run it on a smaller repository, or remove this one from the App's installation.",
    });
  }
  return entries;
}

async function readSizes(git: GitContext, blobIds: string[]): Promise<Map<string, number>> {
  const sizes = new Map<string, number>();
  const args = ["cat-file", "--buffer", "--batch-check=%(objectname) %(objectsize)"];
  let rest = "";
  for await (const chunk of streamGit(git, args, blobIds.join("\n"))) {
    const lines = (rest + chunk.toString()).split("\n");
    rest = lines.pop() ?? "";
    for (const [blobId = "", size] of lines.map((line) => line.split(" "))) {
      if (size !== "missing") sizes.set(blobId, Number(size));
    }
  }
  return sizes;
}

/** A partial clone dies on being asked for a blob it lacks, so there the absent ones are found first. */
async function readSizesOfPresent(git: GitContext, commit: string, blobIds: string[]): Promise<Map<string, number>> {
  try {
    return await readSizes(git, blobIds);
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    const args = ["rev-list", "--objects", "--quiet", "--no-walk", "--missing=print", "--end-of-options", commit];
    const absent = new Set((await runGit(git, args)).match(/[0-9a-f]+/g));
    const present = blobIds.filter((blobId) => !absent.has(blobId));
    return readSizes(git, present);
  }
}

/** Lists the entries before asking for their sizes, so that a tree with too many files is refused cheaply. */
export async function readTree(git: GitContext, commit: string): Promise<TreeEntry[]> {
  const entries = await listEntries(git, commit);
  const blobIds = entries.filter((entry) => entry.kind !== "submodule").map((entry) => entry.blobId);
  const sizes = await readSizesOfPresent(git, commit, blobIds);
  for (const entry of entries) entry.size = sizes.get(entry.blobId);
  return entries;
}

export async function readBlobs(git: GitContext, blobIds: readonly string[]): Promise<Map<string, Uint8Array>> {
  const blobs = new Map<string, Uint8Array>();
  const wanted = [...new Set(blobIds)].filter(isObjectId);
  if (wanted.length === 0) return blobs;

  const chunks: Buffer[] = [];
  for await (const chunk of streamGit(git, ["cat-file", "--batch", "--buffer"], wanted.join("\n"))) chunks.push(chunk);
  const output = Buffer.concat(chunks);
  for (let offset = 0; offset < output.length; ) {
    const headerEnd = output.indexOf("\n", offset);
    const [blobId = "", type, size] = output.toString("latin1", offset, headerEnd).split(" ");
    offset = headerEnd + 1;
    if (size === undefined) continue;
    if (type === "blob") blobs.set(blobId, output.subarray(offset, offset + Number(size)));
    offset += Number(size) + 1;
  }
  return blobs;
}

export function missingBlob(path: string): WikiError {
  return new WikiError("source", {
    problem: `${path} is missing from git's objects.`,
    advice: "Try again. For a local checkout, run `git fsck`.",
    retryAfterSeconds: 15,
  });
}
