import type { LocatedConfig } from "../config/wiki-paths.ts";
import { escapeRegExp } from "../text.ts";
import { Analyser, type AnalyserOptions } from "./analysis/analyser.ts";
import { decodeText } from "./classify/decode.ts";
import { classifyFiles } from "./classify/files.ts";
import { isChangeLog } from "./classify/roles.ts";
import type { Codebase, CodeFile, FileRole, ImportGraph, Manifest } from "./codebase.ts";
import { isObjectId } from "./git/objects.ts";
import { type FileChange, type GitRepository, requireContent, type TreeEntry, treeAt } from "./git/repository.ts";
import { fileNameOf } from "./paths.ts";

export interface CodebaseOptions extends AnalyserOptions {
  commit: string;
  config: LocatedConfig;
}

const MAX_ATTRIBUTE_FILES = 200;
const MAX_ATTRIBUTE_BYTES = 128 * 1024;
const SEARCH_ORDER: FileRole[] = ["source", "manifest", "build", "readme", "doc", "example", "test", "other"];

async function readAttributeFiles(repository: GitRepository, tree: readonly TreeEntry[]): Promise<Map<string, string>> {
  const entries = tree
    .filter(({ path }) => fileNameOf(path) === ".gitattributes")
    .filter(({ kind, size = Infinity }) => kind === "file" && size <= MAX_ATTRIBUTE_BYTES)
    .slice(0, MAX_ATTRIBUTE_FILES);
  const blobs = await repository.readBlobs(entries.map((entry) => entry.blobId));
  return new Map(entries.map(({ path, blobId }) => [path, decodeText(blobs.get(blobId) ?? new Uint8Array()) ?? ""]));
}

/** Lists and classifies the commit's files. None is read or parsed until it is asked for. */
export async function openCodebase(options: CodebaseOptions): Promise<Codebase> {
  const { repository, commit, config } = options;
  const tree = await treeAt(repository, commit);
  const files = await classifyFiles(tree, await readAttributeFiles(repository, tree), config);
  const analyser = new Analyser(options, [...files.values()]);

  // Computed when first asked for.
  let searchOrder: CodeFile[] | undefined;
  let manifests: Promise<Manifest[]> | undefined;
  let imports: Promise<ImportGraph> | undefined;
  const occurrences = new Map<string, boolean>();
  const others = new Map<string, Promise<Codebase | undefined>>();
  const changesById = new Map<string, Promise<FileChange[]>>();

  /** Every method that reads a file gets it from here, so none reaches an excluded one. */
  function readable(path: string): CodeFile | undefined {
    const file = files.get(path);
    return file?.excluded === undefined ? file : undefined;
  }

  function searchable(): CodeFile[] {
    searchOrder ??= SEARCH_ORDER.flatMap((role) =>
      [...files.values()].filter((file) => file.role === role && readable(file.path)),
    );
    return searchOrder;
  }

  async function openOther(id: string): Promise<Codebase | undefined> {
    // The id comes from the wiki file, so it must not be taken for a ref or a revision expression.
    const found = isObjectId(id) ? await repository.resolve(id) : undefined;
    return found === undefined ? undefined : openCodebase({ ...options, commit: found });
  }

  async function findChanges(id: string): Promise<FileChange[]> {
    const changes = await repository.changes(id, commit);
    if (!changes.some(({ kind }) => kind === "added")) return changes;
    // Without its old content, a file that was moved and edited looks deleted.
    const before = (await codebase.at(id))?.files;
    const deleted = new Set(changes.filter(({ kind }) => kind === "deleted").map(({ path }) => path));
    await requireContent(repository, id, (path) => deleted.has(path) && before?.get(path)?.excluded === undefined);
    return changes;
  }

  const codebase: Codebase = {
    commit,
    files,
    async read(path) {
      const file = readable(path);
      return file && (await analyser.content(file)).text;
    },
    async outline(path, { nested } = {}) {
      const file = readable(path);
      if (!file || (await analyser.content(file)).text === undefined) return undefined;
      return nested ? analyser.nestedOutline(file) : analyser.outline(file);
    },
    scan: (paths) => analyser.scans(paths.flatMap((path) => readable(path) ?? [])),
    manifests() {
      manifests ??= import("./parse/manifests/manifests.ts").then(({ readManifests }) => readManifests(codebase));
      return manifests;
    },
    imports() {
      imports ??= import("./parse/imports/graph.ts").then(({ buildImportGraph }) => buildImportGraph(codebase));
      return imports;
    },
    async occurring(literals) {
      const unknown = [...new Set(literals)].filter((literal) => !occurrences.has(literal));
      const current = searchable().filter((file) => !isChangeLog(file));
      const found = await analyser.occurring(current, unknown);
      for (const literal of unknown) occurrences.set(literal, found.has(literal));
      return new Set(literals.filter((literal) => occurrences.get(literal)));
    },
    async search(query, { where = () => true, ...limits }) {
      const within = searchable().filter(({ path }) => where(path));
      const pattern = typeof query === "string" ? new RegExp(escapeRegExp(query), "i") : query;
      return query === "" ? [] : analyser.search(within, pattern, limits);
    },
    committedAt: () => repository.committedAt(commit),
    async at(id) {
      if (id === commit) return codebase;
      const other = others.get(id) ?? openOther(id);
      others.set(id, other);
      return other;
    },
    changesSince(id) {
      const changes = changesById.get(id) ?? findChanges(id);
      changesById.set(id, changes);
      return changes;
    },
    lastChange: async (id, path) => (await repository.log(id, commit, [path]))[0],
  };
  return codebase;
}
