import { CONFIG_PATHS, DEFAULT_CONFIG } from "../config/repository.ts";
import { isWikiPath, type LocatedConfig, pagesFolder } from "../config/wiki-paths.ts";
import { WikiError } from "../errors.ts";
import { type GitRepository, treeAt } from "./git/repository.ts";
import { comparePaths, depthOf, fileNameOf, folderOf, joinPath } from "./paths.ts";
import { MAX_WIKI_BYTES, readConfigAt } from "./wiki-files.ts";

/** The Markdown files of a commit or a working tree. */
export interface MarkdownFiles {
  sizes: ReadonlyMap<string, number>;
  read(paths: readonly string[]): Promise<Map<string, string>>;
}

/** Where a wiki's front page may have been before, given its text. */
export type FormerPaths = (frontText: string) => Promise<string[]>;

const MAX_SEARCHED_BYTES = 16 * MAX_WIKI_BYTES;
const MAX_SUSPECTS = 10;
const MAX_CONFIG_VERSIONS = 10;
const MARKER = /^ {0,3}\[\/\/\]:\s+wikiwright:\d+\s/m;
const PAGE_MARKER = /^ {0,3}\[\/\/\]:\s+wikiwright:\d+\s+["']page\s([^"']*)/m;

export function isMarkdownPath(path: string): boolean {
  return /\.(md|markdown)$/i.test(path);
}

async function markdownAt(repository: GitRepository, commit: string): Promise<MarkdownFiles> {
  const entries = (await treeAt(repository, commit)).filter(
    ({ path, kind, size = Infinity }) => kind === "file" && size <= MAX_WIKI_BYTES && isMarkdownPath(path),
  );
  return {
    sizes: new Map(entries.map(({ path, size = 0 }) => [path, size])),
    async read(paths) {
      const asked = new Set(paths);
      const wanted = entries.filter(({ path }) => asked.has(path));
      const blobs = await repository.readBlobs(wanted.map(({ blobId }) => blobId));
      return new Map(wanted.map(({ path, blobId }) => [path, Buffer.from(blobs.get(blobId) ?? []).toString()]));
    },
  };
}

/** The path that the page records, those that `wiki.yml` has named since it was written, and the default. */
export function formerPathsAt(repository: GitRepository, commit: string): FormerPaths {
  const pathAt = (id: string): Promise<string[]> =>
    readConfigAt(repository, id).then(
      ({ path }) => [path],
      (error: unknown) => {
        // Settings that were once invalid, or that this clone lacks, name no path.
        if (error instanceof WikiError && error.retryAfterSeconds === undefined) return [];
        throw error;
      },
    );
  return async (frontText) => {
    const written = fieldOf(frontText, "commit").find((id) => /^[0-9a-f]{40,64}$/.test(id));
    const since = written && (await repository.resolve(written));
    const changes = since && since !== commit ? await repository.log(since, commit, CONFIG_PATHS) : [];
    const versions = changes.slice(0, MAX_CONFIG_VERSIONS).map(({ sha }) => sha);
    const paths = fieldOf(frontText, "path");
    for (const id of new Set([commit, ...versions, ...(since ? [since] : [])])) paths.push(...(await pathAt(id)));
    return [...new Set([...paths, DEFAULT_CONFIG.path])];
  };
}

/** Adds the pages that a change of `path` has left behind at `commit`, and in `working` if there is one. */
export async function locateWiki(
  repository: GitRepository,
  commit: string,
  config: LocatedConfig,
  working?: MarkdownFiles,
): Promise<LocatedConfig> {
  const strays = new Map(config.strays);
  for (const files of [await markdownAt(repository, commit), ...(working ? [working] : [])]) {
    for (const [from, to] of await findStrays(files, config.path, formerPathsAt(repository, commit))) {
      // Where letter case is ignored these are one file, which must not be deleted as its own copy.
      const isSameFile = from.toLowerCase() === to.toLowerCase() && (await files.read([to])).has(to);
      if (!isSameFile) strays.set(from, to);
    }
  }
  return strays.size > 0 ? { ...config, strays } : config;
}

async function findStrays(files: MarkdownFiles, path: string, formerPaths: FormerPaths): Promise<[string, string][]> {
  const own = (await files.read([path])).get(path) ?? "";
  const isThere = MARKER.test(own);
  const suspects = isThere ? [...fieldOf(own, "path"), DEFAULT_CONFIG.path] : shallowest(files);
  const former = await findFront(await files.read(suspects.filter((each) => each !== path)), formerPaths);

  const folders = former ? [pagesFolder(former)] : [];
  const absent = fieldOf(own, "children")
    .map((slug) => `${slug}.md`)
    .filter((name) => !files.sizes.has(pagesFolder(path) + name));
  if (absent.length > 0 && [...files.sizes.keys()].some((each) => absent.includes(fileNameOf(each)))) {
    // The pages stayed behind, or came along in a folder that has kept its name.
    const left = (await formerPaths(own)).map(pagesFolder);
    folders.push(...left, ...left.map((folder) => `${joinPath(folderOf(path), fileNameOf(folder.slice(0, -1)))}/`));
  }

  const strays: [string, string][] = former ? [[former, path]] : [];
  for (const folder of new Set(folders)) {
    const isPage = (each: string): boolean =>
      each.endsWith(".md") && `${folderOf(each)}/` === folder && each !== former && !isWikiPath(each, { path });
    const pages = await files.read([...files.sizes.keys()].filter(isPage));
    // People's pages go along with the bot's. A folder with none of the bot's is not the wiki's at all.
    if (![...pages.values()].some((text) => MARKER.test(text))) continue;
    for (const page of pages.keys()) strays.push([page, pagesFolder(path) + fileNameOf(page)]);
  }
  return strays;
}

/** Markers alone prove nothing: a fixture, a translation or a vendored project's wiki has them too. */
async function findFront(texts: ReadonlyMap<string, string>, formerPaths: FormerPaths): Promise<string | undefined> {
  const pages = [...texts].filter(([, text]) => MARKER.test(text)).sort(([left], [right]) => byDepth(left, right));
  const [recorded] = pages.find(([path, text]) => fieldOf(text, "path").includes(path)) ?? [];
  if (recorded) return recorded;
  for (const [path, text] of pages.slice(0, MAX_SUSPECTS)) {
    if (path === DEFAULT_CONFIG.path || (await formerPaths(text)).includes(path)) return path;
  }
  return undefined;
}

function shallowest({ sizes }: MarkdownFiles): string[] {
  let bytes = 0;
  return [...sizes.keys()].sort(byDepth).filter((path) => {
    bytes += sizes.get(path) ?? 0;
    return bytes <= MAX_SEARCHED_BYTES || path === DEFAULT_CONFIG.path;
  });
}

function byDepth(left: string, right: string): number {
  return depthOf(left) - depthOf(right) || comparePaths(left, right);
}

/** A list in the page's marker (wiki/document/marker.ts), read without parsing every file that is searched. */
function fieldOf(text: string, name: "commit" | "path" | "children"): string[] {
  const words = PAGE_MARKER.exec(text)?.[1]?.split(/\s+/) ?? [];
  const list = words.find((word) => word.startsWith(`${name}=`))?.slice(name.length + 1) ?? "";
  const decode = (run: string): string => Buffer.from(run.replaceAll("%", ""), "hex").toString();
  return list.split(",").flatMap((item) => item.replace(/(?:%[0-9a-f]{2})+/gi, decode) || []);
}
