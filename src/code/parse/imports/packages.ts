import { forEachPaced } from "../../pace.ts";
import { fileNameOf, folderOf, foldersAbove, isAtOrUnder, joinPath } from "../../paths.ts";
import { addTo, firstExisting, nearest, Packages, type Project, type Resolver } from "./resolver.ts";

function stemOf(path: string): string {
  return fileNameOf(path).replace(/\..*/, "");
}

async function groupInto(
  project: Project,
  packageOf: (path: string) => string | undefined,
  wanted: RegExp,
): Promise<Packages> {
  const packages = new Packages(project.scans);
  await forEachPaced(project.paths, (path) => {
    const name = packageOf(path);
    const defined = (project.scans.get(path)?.defines ?? []).filter((defined) => wanted.test(defined));
    if (name !== undefined) packages.add(name, path, defined);
  });
  return packages;
}

const GLOBAL_USING = "global using ";
const CAPITALISED = /^[A-Z]/;

export async function resolveGo(project: Project): Promise<Resolver> {
  const packages = await groupInto(project, folderOf, CAPITALISED);
  const modules = project.manifests
    .flatMap(({ path, name, folder }) => (fileNameOf(path) === "go.mod" && name ? [{ name, folder }] : []))
    .sort((left, right) => right.name.length - left.name.length);
  return (specifier, from) => {
    const module = modules.find(({ name }) => isAtOrUnder(specifier, name));
    return module ? packages.usedOrFirst(joinPath(module.folder, specifier.slice(module.name.length)), from) : [];
  };
}

/** Swift imports whole targets, which by convention are the folders under `Sources/`. */
export async function resolveSwift(project: Project): Promise<Resolver> {
  const packages = await groupInto(project, (path) => /(?:^|\/)Sources\/([^/]+)\//.exec(path)?.[1], CAPITALISED);
  return (specifier, from) => packages.usedOrFirst(specifier, from);
}

/** Java, Kotlin, Scala, C#, PHP: an import names a declared namespace, or something defined in one. */
export async function resolveNamespaces(project: Project): Promise<Resolver> {
  const dotted = (name: string): string => name.replace(/^\\/, "").replaceAll("\\", ".");
  const namespaceOf = (path: string): string => dotted(project.scans.get(path)?.namespace ?? "");
  const types = await groupInto(project, namespaceOf, CAPITALISED);
  const members = await groupInto(project, namespaceOf, /./);

  function definerOf(parts: string[], from: string): string[] {
    // Trailing parts may be nested types or static members.
    for (let index = parts.length - 1; index > 0; index--) {
      const name = parts[index] ?? "";
      const definers = members.defining(parts.slice(0, index).join("."), name);
      const namedAfterIt = definers.filter((path) => stemOf(path) === name);
      if (definers.length > 0) return nearest(namedAfterIt.length > 0 ? namedAfterIt : definers, from);
      if (!CAPITALISED.test(parts[index - 1] ?? "") || /\.(cs|php)$/.test(from)) break;
    }
    return [];
  }

  return (specifier, from) => {
    if (specifier.endsWith(".php")) return firstExisting(project, [joinPath(folderOf(from), specifier)]);
    const name = dotted(specifier).replace(/\.[*_]$/, "");
    const isWholeNamespace = name !== dotted(specifier) || from.endsWith(".cs");
    const used = isWholeNamespace ? types.usedBy(name, from) : [];
    return used.length > 0 ? used : definerOf(name.split("."), from);
  };
}

/** A `global using` counts in every file of its project, and not in the file that states it. */
export async function resolveCSharp(project: Project): Promise<Resolver> {
  const resolve = await resolveNamespaces(project);
  const projectFolders = new Set(
    project.manifests.filter(({ path }) => path.endsWith(".csproj")).map(({ folder }) => folder),
  );
  const projectOf = (path: string): string => foldersAbove(path).find((folder) => projectFolders.has(folder)) ?? "";
  const globals = new Map<string, string[]>();
  await forEachPaced(project.paths, (path) => {
    for (const specifier of project.scans.get(path)?.imports ?? []) {
      if (specifier.startsWith(GLOBAL_USING)) addTo(globals, projectOf(path), specifier.slice(GLOBAL_USING.length));
    }
  });
  return Object.assign(resolve, { impliedFor: (from: string) => globals.get(projectOf(from)) ?? [] });
}

export function resolveElixir({ paths, scans }: Project): Resolver {
  const byModule = new Map(paths.map((path) => [scans.get(path)?.namespace, [path]]));
  return (specifier) => byModule.get(specifier) ?? [];
}
