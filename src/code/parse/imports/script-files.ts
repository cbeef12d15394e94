import type { Codebase } from "../../codebase.ts";
import { joinPath } from "../../paths.ts";

type Files = Codebase["files"];

const EXTENSIONS = ["ts", "tsx", "js", "jsx", "mts", "mjs", "cts", "cjs", "vue", "svelte", "d.ts"];
const COMPILED_EXTENSION = /(\.d)?\.[cm]?[jt]sx?$/;
const OUTPUT_FOLDER = /^(dist|build|out|lib|es|esm|cjs)(\/(esm?|cjs|types|src))?\//;

/** The file that a JavaScript import of `path` means: with its extension left out or compiled, or a folder's index. */
export function findScript(files: Files, path: string): string | undefined {
  const isThere = (candidate: string): boolean => files.has(candidate);
  if (isThere(path)) return path;
  const stem = path.replace(COMPILED_EXTENSION, "");
  const withExtension = (start: string): string | undefined => EXTENSIONS.map((end) => `${start}.${end}`).find(isThere);
  return withExtension(stem) ?? withExtension(joinPath(path, "index"));
}

/** The source of a package's declared `entry`, which often names a build product such as `dist/index.js`. */
export function findBuiltFrom(files: Files, folder: string, entry: string): string | undefined {
  const declared = joinPath(entry);
  const sources = OUTPUT_FOLDER.test(declared) ? ["src/", ""].map((to) => declared.replace(OUTPUT_FOLDER, to)) : [];
  const found = [declared, ...sources].map((candidate) => findScript(files, joinPath(folder, candidate)));
  return found.find((path) => path !== undefined && files.get(path)?.excluded === undefined);
}
