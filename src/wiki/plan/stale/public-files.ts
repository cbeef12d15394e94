import type { CodeFile } from "../../../code/codebase.ts";
import { fileNameOf, folderOf } from "../../../code/paths.ts";
import { isSignificant } from "../pages/subsystem.ts";
import { reExportsOf } from "./exports.ts";
import type { Past } from "./history.ts";

/** In a project of no more source files than this, each one is a part that a newcomer meets. */
const SMALL_PROJECT_FILES = 30;
const HIDDEN = /(^|\/)(_(?!_)|internal\/)/;
const MAX_FILES = 200;

/** New files that count as modules whatever their size: those that users can import, and any in a small project. */
export async function newPublicFiles({ head, changes }: Past, covers: (path: string) => boolean): Promise<CodeFile[]> {
  const added = changes
    .flatMap(({ kind, path }) => (kind === "added" && covers(path) && head.files.get(path)) || [])
    .filter(isSignificant)
    .slice(0, MAX_FILES);
  if (added.length === 0) return [];
  const isSmall = [...head.files.values()].filter(isSignificant).length - added.length <= SMALL_PROJECT_FILES;
  const entries = (await head.manifests()).flatMap(({ entryPoints }) => entryPoints);
  const graph = await head.imports();

  async function isPublic({ path }: CodeFile): Promise<boolean> {
    const offered = (await head.outline(path))?.definitions.filter((each) => each.isPublic && !each.parent) ?? [];
    if (isSmall && offered.some(({ kind }) => kind !== "variable")) return true;
    if (offered.length === 0 || HIDDEN.test(path)) return false;
    const stem = fileNameOf(path).replace(/\.\w+$/, "");
    for (const entry of entries) {
      if (entry.endsWith("/__init__.py") && folderOf(entry) === folderOf(path)) return true;
      if (!graph.get(entry)?.includes(path)) continue;
      const handedOn = [...(await reExportsOf(entry, head)).keys()];
      const isOurs = (name: string): boolean =>
        fileNameOf(name).replace(/\.\w+$/, "") === stem || offered.some((each) => each.name === name);
      if (handedOn.some(isOurs)) return true;
    }
    return false;
  }

  const verdicts = await Promise.all(added.map(isPublic));
  return added.filter((_, index) => verdicts[index]);
}
