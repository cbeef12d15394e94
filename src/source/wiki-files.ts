import { isUtf8 } from "node:buffer";
import { CONFIG_PATHS, MAX_CONFIG_BYTES, parseRepositoryConfig } from "../config/parse.ts";
import { DEFAULT_CONFIG, type RepositoryConfig } from "../config/repository.ts";
import { isWikiPath, pagesFolder } from "../config/wiki-paths.ts";
import { WikiError } from "../errors.ts";
import { MAX_BLOB_BYTES } from "../snapshot/classify/exclusions.ts";
import { decodeText } from "../snapshot/decode.ts";
import type { GitRepository, TreeEntry } from "./repository.ts";
import { treeAt } from "./trees.ts";

const MAX_WIKI_BYTES = 16 * MAX_BLOB_BYTES;
const ANOTHER_PATH = "Set `path` in .github/wiki.yml to a Markdown file in an ordinary folder.";

function bytesOf(entry: TreeEntry, blobs: Map<string, Uint8Array>): Buffer {
  const bytes = blobs.get(entry.blobId);
  if (bytes) return Buffer.from(bytes);
  throw new WikiError("source", {
    problem: `${entry.path} could not be read.`,
    mend: "Try again.",
    retryAfterSeconds: 15,
  });
}

export async function readConfigAt(repository: GitRepository, commit: string): Promise<RepositoryConfig> {
  const tree = await treeAt(repository, commit);
  const entry = CONFIG_PATHS.map((path) => tree.find((candidate) => candidate.path === path)).find(Boolean);
  if (!entry) return DEFAULT_CONFIG;
  const refuse = (problem: string, mend: string): WikiError =>
    new WikiError("config", { problem: `${entry.path} ${problem}.`, mend });

  if (entry.kind !== "file") throw refuse(`is a ${entry.kind}`, "Replace it with an ordinary file.");
  if ((entry.size ?? Infinity) > MAX_CONFIG_BYTES) throw refuse(`is over ${MAX_CONFIG_BYTES / 1024} KB`, "Shorten it.");
  const text = decodeText(bytesOf(entry, await repository.readBlobs([entry.blobId])));
  if (text === undefined) throw refuse("is not a text file", "Save it as UTF-8.");
  return parseRepositoryConfig(text, entry.path);
}

function refuseUnwritable(tree: readonly TreeEntry[], config: RepositoryConfig): void {
  const deepestPath = config.depth === "deep" ? pagesFolder(config.path) : config.path;
  const obstacle = tree.find(({ path }) => deepestPath.startsWith(`${path}/`));
  if (obstacle) {
    const problem = `The wiki cannot be written to ${deepestPath}, because ${obstacle.path} is a ${obstacle.kind}.`;
    throw new WikiError("config", { problem, mend: ANOTHER_PATH });
  }
  if (tree.some(({ path }) => path.startsWith(`${config.path}/`))) {
    throw new WikiError("config", { problem: `${config.path} is a folder.`, mend: ANOTHER_PATH });
  }
}

function refuseUnreadable({ path, kind, size = Infinity }: TreeEntry): void {
  if (kind !== "file") throw new WikiError("config", { problem: `${path} is a ${kind}.`, mend: ANOTHER_PATH });
  if (size <= MAX_BLOB_BYTES) return;
  throw new WikiError("too-large", { problem: `${path} is over 1 MB.`, mend: `Shorten it. Or: ${ANOTHER_PATH}` });
}

/** Any other encoding could not be written back byte for byte. */
function exactText(path: string, bytes: Buffer): string {
  if (isUtf8(bytes) && !bytes.includes(0)) return bytes.toString();
  throw new WikiError("wiki-state", { problem: `${path} is not UTF-8 text.`, mend: "Save it as UTF-8." });
}

/** The wiki's files exactly as committed: byte-order mark and line ends kept, nothing redacted. */
export async function readWikiAt(
  repository: GitRepository,
  commit: string,
  config: RepositoryConfig,
): Promise<Map<string, string>> {
  const tree = await treeAt(repository, commit);
  refuseUnwritable(tree, config);
  const entries = tree.filter(({ path }) => isWikiPath(path, config));
  entries.forEach(refuseUnreadable);
  if (entries.reduce((sum, { size = 0 }) => sum + size, 0) > MAX_WIKI_BYTES) {
    const problem = `The Markdown files in ${pagesFolder(config.path)} are over 16 MB together.`;
    throw new WikiError("too-large", { problem, mend: ANOTHER_PATH });
  }
  const blobs = await repository.readBlobs(entries.map((entry) => entry.blobId));
  return new Map(entries.map((entry) => [entry.path, exactText(entry.path, bytesOf(entry, blobs))]));
}
