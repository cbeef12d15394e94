import { stripVTControlCharacters } from "node:util";
import { clip, onOneLine } from "../../../text.ts";
import type { Codebase, CodeFile, Manifest } from "../../codebase.ts";
import { forEachPaced } from "../../pace.ts";
import { comparePaths, depthOf, fileNameOf, folderOf } from "../../paths.ts";
import { findBuiltFrom } from "../imports/script-files.ts";
import type { ManifestFields } from "./declared.ts";
import { type ManifestReader, READERS } from "./formats.ts";

const MAX_MANIFESTS = 5000;

function readerFor({ path, role, excluded }: CodeFile): ManifestReader | undefined {
  if (excluded !== undefined || (role !== "manifest" && role !== "build")) return undefined;
  return READERS.find(([pattern]) => pattern.test(fileNameOf(path)))?.[1];
}

function plain(text: string): string {
  return onOneLine(stripVTControlCharacters(text).replace(/\p{Cc}/gu, " "));
}

function toManifest(path: string, declared: ManifestFields, files: Codebase["files"]): Manifest {
  const folder = folderOf(path);
  const entryPoints = (declared.entryPoints ?? []).flatMap((entry) => findBuiltFrom(files, folder, entry) ?? []);
  return {
    path,
    folder,
    name: declared.name && clip(plain(declared.name), 200),
    description: declared.description && clip(plain(declared.description), 500),
    entryPoints: [...new Set(entryPoints)].filter((entry) => !/\.json$|\.d\.[cm]?ts$/.test(entry)),
    commands: declared.commands ?? [],
  };
}

/** Shallowest first. Those of tests, examples and vendored code are not the project's own, and are left out. */
export async function readManifests({ files, read }: Pick<Codebase, "files" | "read">): Promise<Manifest[]> {
  const found = [...files.values()]
    .filter(readerFor)
    .sort((left, right) => depthOf(left.path) - depthOf(right.path) || comparePaths(left.path, right.path))
    .slice(0, MAX_MANIFESTS);
  const texts = await Promise.all(found.map((file) => read(file.path)));
  const manifests: Manifest[] = [];
  await forEachPaced(found.entries(), ([index, file]) => {
    const declared = readerFor(file)?.(texts[index] ?? "", file.path, files) ?? {};
    manifests.push(toManifest(file.path, declared, files));
  });
  return manifests;
}
