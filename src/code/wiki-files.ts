import { isUtf8 } from "node:buffer";
import { CONFIG_PATHS, DEFAULT_CONFIG, MAX_CONFIG_BYTES, type RepositoryConfig } from "../config/repository.ts";
import { isWikiPath, pagesFolder } from "../config/wiki-paths.ts";
import { WikiError } from "../errors.ts";
import { decodeText } from "./classify/decode.ts";
import { MAX_BLOB_BYTES } from "./classify/exclusions.ts";
import { missingBlob } from "./git/objects.ts";
import { type GitRepository, requireContent, type TreeEntry, treeAt } from "./git/repository.ts";
import { isUnder } from "./paths.ts";

export const MAX_WIKI_BYTES = MAX_BLOB_BYTES;
const MAX_ALL_PAGES_BYTES = 16 * MAX_WIKI_BYTES;
const ANOTHER_PATH = "Set `path` in .github/wiki.yml to another Markdown file, in an ordinary folder.";

function bytesOf({ path, blobId }: TreeEntry, blobs: Map<string, Uint8Array>): Uint8Array {
  const bytes = blobs.get(blobId);
  if (!bytes) throw missingBlob(path);
  return bytes;
}

function refuseLargeConfig(path: string, size = Infinity): void {
  if (size <= MAX_CONFIG_BYTES) return;
  throw new WikiError("config", { problem: `${path} is over ${MAX_CONFIG_BYTES / 1024} KB.`, advice: "Shorten it." });
}

export async function decodeConfig(bytes: Uint8Array, path: string): Promise<RepositoryConfig> {
  // Most repositories have no configuration, and need not wait for the YAML parser to load.
  const { parseRepositoryConfig } = await import("../config/parse.ts");
  refuseLargeConfig(path, bytes.length);
  const text = decodeText(bytes);
  if (text !== undefined) return parseRepositoryConfig(text, path);
  throw new WikiError("config", { problem: `${path} is not a text file.`, advice: "Save it as UTF-8." });
}

export async function readConfigAt(repository: GitRepository, commit: string): Promise<RepositoryConfig> {
  const tree = await treeAt(repository, commit);
  const entry = CONFIG_PATHS.map((path) => tree.find((candidate) => candidate.path === path)).find(Boolean);
  if (!entry) return DEFAULT_CONFIG;
  const { path, kind, size, blobId } = entry;
  if (kind !== "file") {
    throw new WikiError("config", { problem: `${path} is a ${kind}.`, advice: "Replace it with an ordinary file." });
  }
  await requireContent(repository, commit, (candidate) => candidate === path);
  refuseLargeConfig(path, size);
  return decodeConfig(bytesOf(entry, await repository.readBlobs([blobId])), path);
}

function refuseUnwritable(tree: readonly TreeEntry[], config: RepositoryConfig): void {
  const deepestPath = config.depth === "deep" ? pagesFolder(config.path) : config.path;
  const obstacle = tree.find(({ path }) => isUnder(deepestPath, path));
  if (obstacle) {
    const problem = `The wiki cannot be written to ${deepestPath}, because ${obstacle.path} is a ${obstacle.kind}.`;
    throw new WikiError("config", { problem, advice: ANOTHER_PATH });
  }
  if (tree.some(({ path }) => isUnder(path, config.path))) {
    throw new WikiError("config", { problem: `${config.path} is a folder.`, advice: ANOTHER_PATH });
  }
}

function refuseLargeWiki(path: string, size = Infinity): void {
  if (size <= MAX_WIKI_BYTES) return;
  throw new WikiError("too-large", { problem: `${path} is over 1 MB.`, advice: "Shorten it, or move it elsewhere." });
}

/** Byte-order mark and line ends are kept. Any encoding but UTF-8 could not be written back byte for byte. */
export function decodeWiki(bytes: Uint8Array, path: string): string {
  refuseLargeWiki(path, bytes.length);
  if (isUtf8(bytes) && !bytes.includes(0)) return Buffer.from(bytes).toString();
  throw new WikiError("wiki-state", { problem: `${path} is not UTF-8 text.`, advice: "Save it as UTF-8." });
}

/** The wiki's files exactly as committed, with nothing redacted. */
export async function readWikiAt(
  repository: GitRepository,
  commit: string,
  config: RepositoryConfig,
): Promise<Map<string, string>> {
  const tree = await treeAt(repository, commit);
  refuseUnwritable(tree, config);
  await requireContent(repository, commit, (path) => isWikiPath(path, config));
  const entries = tree.filter(({ path }) => isWikiPath(path, config));
  for (const { path, kind, size } of entries) {
    if (kind !== "file") throw new WikiError("config", { problem: `${path} is a ${kind}.`, advice: ANOTHER_PATH });
    refuseLargeWiki(path, size);
  }
  if (entries.reduce((sum, { size = 0 }) => sum + size, 0) > MAX_ALL_PAGES_BYTES) {
    const problem = `The Markdown files in ${pagesFolder(config.path)} are over 16 MB together.`;
    throw new WikiError("too-large", { problem, advice: ANOTHER_PATH });
  }
  const blobs = await repository.readBlobs(entries.map((entry) => entry.blobId));
  return new Map(entries.map((entry) => [entry.path, decodeWiki(bytesOf(entry, blobs), entry.path)]));
}
