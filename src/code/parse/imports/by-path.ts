import { forEachPaced } from "../../pace.ts";
import { fileNameOf, folderOf, joinPath } from "../../paths.ts";
import { addTo, firstExisting, nearest, type Project, type Resolver } from "./resolver.ts";

/** Files by the name they have on a search path. `namesOf` gives every name a file may go by. */
async function indexBy(project: Project, namesOf: (path: string) => string[]): Promise<Map<string, string[]>> {
  const index = new Map<string, string[]>();
  await forEachPaced(project.paths, (path) => {
    for (const name of namesOf(path)) addTo(index, name, path);
  });
  return index;
}

function suffixesOf(path: string): string[] {
  return path.split("/").map((_, index, parts) => parts.slice(index).join("/"));
}

function below(folderName: string): (path: string) => string[] {
  const prefix = `${folderName}/`;
  return (path) =>
    suffixesOf(path).flatMap((suffix) => (suffix.startsWith(prefix) ? [suffix.slice(prefix.length)] : []));
}

export async function resolveIncludes(project: Project): Promise<Resolver> {
  const bySuffix = await indexBy(project, suffixesOf);
  return (specifier, from) => {
    if (!specifier.startsWith("<")) {
      const beside = firstExisting(project, [joinPath(folderOf(from), specifier)]);
      return beside.length > 0 ? beside : nearest(bySuffix.get(specifier) ?? [], from);
    }
    // `<string.h>` is the system's, even if some folder has its own.
    const name = specifier.slice(1, -1);
    const isPublicHeader = (path: string): boolean => `/${path}`.endsWith(`/include/${name}`);
    return nearest((bySuffix.get(name) ?? []).filter(isPublicHeader), from);
  };
}

function snakeCase(constant: string): string {
  return constant.replace(/(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, "_").toLowerCase();
}

export async function resolveRuby(project: Project): Promise<Resolver> {
  const byLoadPath = await indexBy(project, below("lib"));
  return (specifier, from) => {
    // `autoload :Name` without a path loads from the folder named after this file.
    const isAutoload = specifier.startsWith(":");
    if (isAutoload) return firstExisting(project, [`${from.replace(/\.rb$/, "")}/${snakeCase(specifier.slice(1))}.rb`]);
    const name = specifier.replace(/(\.rb)?$/, ".rb");
    if (name.startsWith(".")) return firstExisting(project, [joinPath(folderOf(from), name)]);
    return nearest(byLoadPath.get(name) ?? [], from);
  };
}

export async function resolveLua(project: Project): Promise<Resolver> {
  const byModule = await indexBy(project, (path) => [path, ...below("lua")(path), ...below("src")(path)]);
  return (specifier, from) => {
    const stem = specifier.replaceAll(".", "/");
    return nearest(byModule.get(`${stem}.lua`) ?? byModule.get(`${stem}/init.lua`) ?? [], from);
  };
}

/** Dart, Zig, shell and Terraform name a file, or a module's folder, relative to the importing file. */
export function resolveRelative(project: Project): Resolver {
  const dartPackages = project.manifests.filter(({ path }) => fileNameOf(path) === "pubspec.yaml");
  return (specifier, from) => {
    const owner = dartPackages.find(({ name }) => specifier.startsWith(`package:${name}/`));
    if (owner) return firstExisting(project, [joinPath(owner.folder, "lib", specifier.replace(/^[^/]+/, ""))]);
    const path = joinPath(folderOf(from), specifier);
    return specifier.startsWith("/") ? [] : firstExisting(project, [path, joinPath(path, "main.tf")]);
  };
}
