import { lstatSync, readFileSync, type Stats } from "node:fs";
import { mkdir, readdir, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { isMarkdownPath, type MarkdownFiles } from "../code/former-wiki.ts";
import { runGit } from "../code/git/process.ts";
import { foldersAbove } from "../code/paths.ts";
import { decodeConfig, decodeWiki, MAX_WIKI_BYTES } from "../code/wiki-files.ts";
import { CONFIG_PATHS, DEFAULT_CONFIG, MAX_CONFIG_BYTES, type RepositoryConfig } from "../config/repository.ts";
import { isWikiPath, type LocatedConfig, pagesFolder } from "../config/wiki-paths.ts";
import { WikiError } from "../errors.ts";
import type { UpdateResult } from "../wiki/report.ts";

export async function readWorkingConfig(root: string): Promise<RepositoryConfig> {
  for (const path of CONFIG_PATHS) {
    const bytes = readPlainFile(root, path, MAX_CONFIG_BYTES);
    if (bytes) return decodeConfig(bytes, path);
  }
  return DEFAULT_CONFIG;
}

export async function listWorkingMarkdown(root: string): Promise<MarkdownFiles> {
  const listing = await runGit({ cwd: root }, ["ls-files", "-z", "--cached", "--others", "--exclude-standard"]);
  // The default path may be ignored by git.
  const paths = new Set([DEFAULT_CONFIG.path, ...listing.split("\0").filter(isMarkdownPath)]);
  const sizes = new Map<string, number>();
  for (const path of paths) {
    const stats = unlessItFails(() => lstatOrNothing(join(root, path)));
    if (stats?.isFile() && stats.size <= MAX_WIKI_BYTES) sizes.set(path, stats.size);
  }
  return {
    sizes,
    async read(wanted) {
      const texts = new Map<string, string>();
      for (const path of wanted) {
        // What is wrong with a file of the wiki is said when the wiki is read.
        const bytes = unlessItFails(() => readPlainFile(root, path, MAX_WIKI_BYTES));
        if (bytes) texts.set(path, Buffer.from(bytes).toString());
      }
      return texts;
    },
  };
}

export async function readWorkingWiki(root: string, config: LocatedConfig): Promise<Map<string, string>> {
  const folder = pagesFolder(config.path);
  const entries = lstatOrNothing(join(root, folder.slice(0, -1)))?.isDirectory()
    ? await readdir(join(root, folder), { withFileTypes: true })
    : [];
  const pages = entries.filter((entry) => entry.isFile()).map((entry) => folder + entry.name);
  const wiki = new Map<string, string>();
  for (const path of [
    config.path,
    ...pages.filter((page) => isWikiPath(page, config)).sort(),
    ...(config.strays?.keys() ?? []),
  ]) {
    const bytes = readPlainFile(root, path, MAX_WIKI_BYTES);
    if (bytes) wiki.set(path, decodeWiki(bytes, path));
  }
  return wiki;
}

/** `readAs` is the wiki as the run found it: a file that someone has saved since is not overwritten. */
export async function writeWorkingWiki(
  root: string,
  files: UpdateResult["files"],
  readAs: ReadonlyMap<string, string>,
): Promise<void> {
  for (const { path } of files) {
    const bytes = readPlainFile(root, path, MAX_WIKI_BYTES);
    if ((bytes && decodeWiki(bytes, path)) === readAs.get(path)) continue;
    throw new WikiError("wiki-state", {
      problem: `${path} changed during the run, so nothing was written.`,
      advice: "Run the command again; finished answers are kept.",
    });
  }
  for (const { path, content } of files) {
    try {
      await (content === null ? rm(join(root, path)) : replaceFile(join(root, path), content));
    } catch (cause) {
      const advice = "Check its folder's permissions and free space, or use --stdout.";
      throw new WikiError("source", { problem: `${path} could not be written.`, advice, cause });
    }
  }
  // As git does, take away the folders that this has emptied.
  for (const { path } of files.filter(({ content }) => content === null)) {
    for (const folder of foldersAbove(path).slice(0, -1)) {
      if (join(root, folder) !== process.cwd()) await rmdir(join(root, folder)).catch(() => undefined);
    }
  }
}

/** A crash leaves the old file or the new one, never half of either. */
export async function replaceFile(path: string, content: string): Promise<void> {
  const temporary = `${path}.${crypto.randomUUID()}.tmp`;
  await mkdir(dirname(path), { recursive: true });
  try {
    await writeFile(temporary, content, { flag: "wx" });
    await rename(temporary, path);
  } finally {
    await rm(temporary, { force: true });
  }
}

/** It blocks, which nothing on the command line minds: with promises, a search of every Markdown file is far slower. */
function readPlainFile(root: string, path: string, maxBytes: number): Uint8Array | undefined {
  const parts = path.split("/");
  for (const index of parts.keys()) {
    const step = parts.slice(0, index + 1).join("/");
    const stats = lstatOrNothing(join(root, step));
    if (!stats) return undefined;
    const isLast = step === path;
    if (isLast ? !stats.isFile() : !stats.isDirectory() || lstatOrNothing(join(root, step, ".git"))) {
      throw new WikiError("config", {
        problem: `${path} cannot be used: ${step} is ${kindOf(stats, isLast)}.`,
        advice: "Replace it, or set path in .github/wiki.yml to a plain file in this repository.",
      });
    }
    if (isLast && stats.size > maxBytes) {
      throw new WikiError("too-large", {
        problem: `${path} is larger than ${maxBytes / 1024} KB.`,
        advice: "Shorten it.",
      });
    }
  }
  return readFileSync(join(root, path));
}

function kindOf(stats: Stats, shouldBeFile: boolean): string {
  if (stats.isSymbolicLink()) return "a symlink";
  if (!stats.isDirectory()) return shouldBeFile ? "not a plain file" : "not a folder";
  return shouldBeFile ? "a folder" : "a submodule";
}

function lstatOrNothing(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (error instanceof Error && "code" in error && error.code === "ENOTDIR") return undefined;
    throw error;
  }
}

function unlessItFails<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}
