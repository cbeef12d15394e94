import { existsSync } from "node:fs";
import { isAbsolute, join, posix, relative, sep } from "node:path";
import type { MarkdownFiles } from "../code/former-wiki.ts";
import type { LocalRepository } from "../code/git/local.ts";
import { treeAt } from "../code/git/repository.ts";
import { readConfigAt, readWikiAt } from "../code/wiki-files.ts";
import { CONFIG_PATHS, type RepositoryConfig } from "../config/repository.ts";
import { isWikiPath, type LocatedConfig } from "../config/wiki-paths.ts";
import { WikiError } from "../errors.ts";
import { listWorkingMarkdown, readWorkingConfig, readWorkingWiki } from "./working-tree.ts";

/** The wiki and its settings in a working tree. A file that git left out of it is not deleted: it is as at `HEAD`. */
export interface Checkout extends Pick<LocalRepository, "root" | "subfolder"> {
  readConfig(): Promise<RepositoryConfig>;
  /** Those on disk, committed or not. */
  listMarkdown(): Promise<MarkdownFiles>;
  readWiki(config: LocatedConfig): Promise<Map<string, string>>;
  requireWiki(config: LocatedConfig): Promise<void>;
}

export function openCheckout(repository: LocalRepository): Checkout {
  const { root, subfolder } = repository;
  let resolved: Promise<string | undefined> | undefined;

  async function findLeftOut(isWanted: (path: string) => boolean): Promise<{ head: string; paths: string[] }> {
    resolved ??= repository.resolve("HEAD");
    const head = (await resolved) ?? "";
    const committed = head ? await treeAt(repository, head) : [];
    const absent = committed.map(({ path }) => path).filter((path) => isWanted(path) && !existsSync(join(root, path)));
    return { head, paths: await repository.notCheckedOut(absent) };
  }

  return {
    root,
    subfolder,
    async readConfig() {
      const { head, paths } = await findLeftOut((path) => CONFIG_PATHS.some((name) => name === path));
      return paths.length > 0 ? readConfigAt(repository, head) : readWorkingConfig(root);
    },
    listMarkdown: () => listWorkingMarkdown(root),
    async readWiki(config) {
      const onDisk = await readWorkingWiki(root, config);
      const { head, paths } = await findLeftOut((path) => isWikiPath(path, config));
      const committed = paths.length > 0 ? [...(await readWikiAt(repository, head, config))] : [];
      return new Map([...onDisk, ...committed.filter(([path]) => paths.includes(path))]);
    },
    async requireWiki(config) {
      const [path] = (await findLeftOut((candidate) => isWikiPath(candidate, config))).paths;
      if (path === undefined) return;
      throw new WikiError("source", {
        problem: `${path} is committed but not checked out, so it cannot be updated here.`,
        advice: `Check it out (in a sparse checkout, run \`git sparse-checkout add ${posix.dirname(path)}\` at the root), or use --stdout.`,
      });
    },
  };
}

/** A repository's path as it can be opened from the current folder. */
export function pathFromHere(root: string, path: string): string {
  const here = relative(root, process.cwd());
  const isInside = here.split(sep)[0] !== ".." && !isAbsolute(here);
  return isInside ? relative(process.cwd(), join(root, path)) : join(root, path);
}
