import { clip, onOneLine } from "../../../text.ts";
import type { Codebase, CodeFile, Manifest } from "../../codebase.ts";
import { findBuiltFrom } from "../../imports/script-files.ts";
import { forEachPaced } from "../../pace.ts";
import { comparePaths, depthOf, fileNameOf, folderOf, foldersAbove, joinPath } from "../../paths.ts";
import type { Declared } from "./declared.ts";
import * as packages from "./packages.ts";
import { justRecipes, makeTargets, rakeTasks, taskfileTasks } from "./targets.ts";

type Files = Codebase["files"];
type Reader = (text: string, path: string, files: Files) => Declared;

const MAX_MANIFESTS = 5000;
const LOCK_FILES = {
  "pnpm-lock.yaml": "pnpm",
  "yarn.lock": "yarn",
  "bun.lock": "bun",
  "bun.lockb": "bun",
  "package-lock.json": "npm",
};

function packageManagerOf(path: string, files: Files): string {
  const found = foldersAbove(path).flatMap((folder) =>
    Object.entries(LOCK_FILES).filter(([name]) => files.has(joinPath(folder, name))),
  );
  return found[0]?.[1] ?? "npm";
}

function named(pattern: RegExp, ...entryPoints: string[]): Reader {
  return (text) => {
    const name = pattern.exec(text)?.[1];
    return { name, entryPoints: entryPoints.map((entry) => entry.replace("*", fileNameOf(name ?? ""))) };
  };
}

const READERS: [name: RegExp, read: Reader][] = [
  [/^package\.json$/, (text, path, files) => packages.npmPackage(text, packageManagerOf(path, files))],
  [/^deno\.jsonc?$/, packages.denoPackage],
  [/^composer\.json$/, packages.composerPackage],
  [/^pyproject\.toml$/, packages.pythonProject],
  [/^setup\.(py|cfg)$/, packages.pythonSetup],
  [/^Cargo\.toml$/, packages.cargoPackage],
  [/^pom\.xml$/, packages.mavenProject],
  [/\.gemspec$/, packages.rubyGem],
  [/^go\.mod$/, named(/^module +"?([^\s"]+)/m, "main.go", "*.go", "cmd/*/main.go")],
  [/^Package\.swift$/, named(/\bname: *"([^"]+)"/, "Sources/*/main.swift")],
  [/^mix\.exs$/, named(/\bapp: *:(\w+)/, "lib/*.ex", "lib/*/application.ex")],
  [/^pubspec\.yaml$/, named(/^name: *(\w+)/m, "lib/*.dart", "lib/main.dart")],
  [/^settings\.gradle/, named(/rootProject\.name *= *["']([^"']+)/)],
  [/^build\.(gradle|sbt)/, () => ({})],
  [/\.[cf]sproj$/, (_, path) => ({ name: fileNameOf(path).replace(/\.\w+$/, ""), entryPoints: ["Program.cs"] })],
  [/^(GNU)?[Mm]akefile$/, makeTargets],
  [/^\.?[Jj]ustfile$/, justRecipes],
  [/^Rakefile$/, rakeTasks],
  [/^Taskfile\.ya?ml$/, taskfileTasks],
];

function readerFor({ path, role, excluded }: CodeFile): Reader | undefined {
  if (excluded !== undefined || (role !== "manifest" && role !== "build")) return undefined;
  return READERS.find(([pattern]) => pattern.test(fileNameOf(path)))?.[1];
}

function toManifest(path: string, declared: Declared, files: Files): Manifest {
  const folder = folderOf(path);
  const entryPoints = (declared.entryPoints ?? []).flatMap((entry) => findBuiltFrom(files, folder, entry) ?? []);
  return {
    path,
    folder,
    name: declared.name && clip(onOneLine(declared.name), 200),
    description: declared.description && clip(onOneLine(declared.description), 500),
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
