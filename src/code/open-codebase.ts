import type { RepositoryConfig } from "../config/repository.ts";
import { Analyser } from "./analysis/analyser.ts";
import { AnalysisCache } from "./analysis/store.ts";
import { classifyFiles } from "./classify/files.ts";
import type { Codebase } from "./codebase.ts";
import { decodeText } from "./decode.ts";
import { isObjectId } from "./git/objects.ts";
import type { FileChange, GitRepository, TreeEntry } from "./git/repository.ts";
import { treeAt } from "./git/trees.ts";
import { once } from "./once.ts";
import { createReaders } from "./readers.ts";

export interface CodebaseOptions {
  repository: GitRepository;
  commit: string;
  config: RepositoryConfig;
  /** Where parse results are kept between runs. */
  cacheDir?: string | undefined;
  signal?: AbortSignal | undefined;
}

const MAX_ATTRIBUTE_FILES = 200;
const MAX_ATTRIBUTE_BYTES = 128 * 1024;

/** Commits of one repository share most of their blobs. */
const stores = new WeakMap<GitRepository, () => Promise<AnalysisCache>>();

async function readAttributeFiles(repository: GitRepository, tree: readonly TreeEntry[]): Promise<Map<string, string>> {
  const entries = tree
    .filter(({ path }) => path === ".gitattributes" || path.endsWith("/.gitattributes"))
    .filter(({ kind, size = Infinity }) => kind === "file" && size <= MAX_ATTRIBUTE_BYTES)
    .slice(0, MAX_ATTRIBUTE_FILES);
  const blobs = await repository.readBlobs(entries.map((entry) => entry.blobId));
  return new Map(entries.map(({ path, blobId }) => [path, decodeText(blobs.get(blobId) ?? new Uint8Array()) ?? ""]));
}

/** Lists and classifies the commit's files. None is read or parsed until it is asked for. */
export async function openCodebase(options: CodebaseOptions): Promise<Codebase> {
  const { repository, commit, config, cacheDir, signal } = options;
  const tree = await treeAt(repository, commit);
  const files = await classifyFiles(tree, await readAttributeFiles(repository, tree), config);
  const fileCount = files.size;
  const openStore = stores.get(repository) ?? once(() => AnalysisCache.open(cacheDir, fileCount));
  stores.set(repository, openStore);

  async function openOther(id: string): Promise<Codebase | undefined> {
    // The id comes from the wiki file, so it must not be taken for a ref or a revision expression.
    const found = isObjectId(id) ? await repository.resolve(id) : undefined;
    return found === undefined ? undefined : openCodebase({ ...options, commit: found });
  }

  const others = new Map<string, Promise<Codebase | undefined>>();
  const changesById = new Map<string, Promise<FileChange[]>>();
  const codebase: Codebase = {
    commit,
    files,
    ...createReaders(files, new Analyser(repository, openStore, signal)),
    manifests: once(async () => (await import("./parse/manifests/manifests.ts")).readManifests(codebase)),
    imports: once(async () => (await import("./imports/graph.ts")).buildImportGraph(codebase)),
    async at(id) {
      if (id === commit) return codebase;
      const other = others.get(id) ?? openOther(id);
      others.set(id, other);
      return other;
    },
    changesSince(id) {
      const changes = changesById.get(id) ?? repository.changes(id, commit);
      changesById.set(id, changes);
      return changes;
    },
    lastChange: async (id, path) => (await repository.log(id, commit, [path]))[0],
  };
  return codebase;
}
