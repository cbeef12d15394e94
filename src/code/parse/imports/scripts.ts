import { builtinModules } from "node:module";
import { fileNameOf, folderOf, foldersAbove, joinPath } from "../../paths.ts";
import { entriesAt, readJson, stringAt, stringsIn, valueAt } from "../manifests/declared.ts";
import type { Project, Resolver } from "./resolver.ts";
import { findBuiltFrom, findScript } from "./script-files.ts";

/** Patterns with at most one `*`, as in tsconfig's `paths` and package.json's `exports`. */
type Aliases = [pattern: string, targets: string[]][];

interface Package {
  folder: string;
  data: unknown;
  entryPoints: string[];
}

const MAX_EXTENDS = 5;
const MAX_CONFIGS = 2000;

function expand(aliases: Aliases, specifier: string): string[] {
  const matches = aliases.flatMap(([pattern, targets]) => {
    const [prefix = "", suffix] = pattern.split("*");
    if (suffix === undefined) return pattern === specifier ? [{ length: Infinity, targets }] : [];
    if (!specifier.startsWith(prefix) || !specifier.endsWith(suffix)) return [];
    const middle = specifier.slice(prefix.length, specifier.length - suffix.length);
    return [{ length: prefix.length, targets: targets.map((target) => target.replace("*", () => middle)) }];
  });
  return matches.sort((left, right) => right.length - left.length)[0]?.targets ?? [];
}

function aliasesAt(data: unknown, ...keys: string[]): Aliases {
  return entriesAt(data, ...keys).map(([pattern, targets]) => [pattern, stringsIn(targets)]);
}

/** A tsconfig and those it extends, nearest first. */
async function readChain(
  project: Project,
  path: string,
  depth = MAX_EXTENDS,
): Promise<{ folder: string; data: unknown }[]> {
  const [folder, data] = [folderOf(path), readJson((await project.read(path)) ?? "")];
  const parent = stringsIn(valueAt(data, "extends")).findLast((name) => name.startsWith("."));
  if (parent === undefined || depth === 0) return [{ folder, data }];
  return [
    { folder, data },
    ...(await readChain(project, joinPath(folder, parent.replace(/(\.json)?$/, ".json")), depth - 1)),
  ];
}

async function readPathAliases(project: Project, path: string): Promise<Aliases> {
  const chain = await readChain(project, path);
  const withBase = chain.find(({ data }) => stringAt(data, "compilerOptions", "baseUrl"));
  const withPaths = chain.find(({ data }) => valueAt(data, "compilerOptions", "paths"));
  const base = withBase && joinPath(withBase.folder, stringAt(withBase.data, "compilerOptions", "baseUrl") ?? "");
  const root = base ?? withPaths?.folder ?? "";
  const aliases = aliasesAt(withPaths?.data, "compilerOptions", "paths");
  if (base !== undefined) aliases.push(["*", ["*"]]);
  return aliases.map(([pattern, targets]) => [pattern, targets.map((target) => joinPath(root, target))]);
}

async function readAliasesByFolder(project: Project): Promise<Map<string, Aliases>> {
  const configs = [...project.files.values()]
    .filter(({ path, role }) => role === "build" && /^[tj]sconfig(\.app)?\.json$/.test(fileNameOf(path)))
    .slice(0, MAX_CONFIGS);
  const lists = await Promise.all(configs.map(({ path }) => readPathAliases(project, path)));
  const byFolder = new Map<string, Aliases>();
  for (const [index, { path }] of configs.entries()) {
    byFolder.set(folderOf(path), [...(byFolder.get(folderOf(path)) ?? []), ...(lists[index] ?? [])]);
  }
  return byFolder;
}

function readPackages(project: Project): Promise<Package[]> {
  const manifests = project.manifests.filter(({ path }) => fileNameOf(path) === "package.json");
  return Promise.all(
    manifests.map(async ({ path, folder, entryPoints }) => {
      return { folder, entryPoints, data: readJson((await project.read(path)) ?? "") };
    }),
  );
}

function targetsWithin({ data }: Package, subpath: string): string[] {
  const exported = expand(aliasesAt(data, "exports"), `.${subpath}`);
  if (subpath !== "") return [...exported, `.${subpath}`, `src${subpath}`];
  const main = ["source", "module", "main"].flatMap((key) => stringAt(data, key) ?? []);
  const hasSubpaths = entriesAt(data, "exports").some(([key]) => key.startsWith("."));
  return [...exported, ...(hasSubpaths ? [] : stringsIn(valueAt(data, "exports"))), ...main, "src/index", "index"];
}

/** Relative paths, tsconfig `paths`, package.json `imports`, and the packages of a workspace by name. */
export async function resolveScripts(project: Project): Promise<Resolver> {
  const { files } = project;
  const [aliasesByFolder, packages] = await Promise.all([readAliasesByFolder(project), readPackages(project)]);
  const byFolder = new Map(packages.map((found) => [found.folder, found]));
  const byName = new Map(packages.toReversed().map((found) => [stringAt(found.data, "name"), found]));

  function inPackage(found: Package | undefined, targets: string[]): string | undefined {
    const paths = targets.flatMap((target) => findBuiltFrom(files, found?.folder ?? "", target) ?? []);
    return paths.find((path) => !path.endsWith(".d.ts")) ?? paths[0];
  }

  function resolveBare(specifier: string, from: string): string | undefined {
    const folders = foldersAbove(from);
    const aliases = folders.map((folder) => aliasesByFolder.get(folder)).find(Boolean) ?? [];
    const aliased = expand(aliases, specifier).map((target) => findScript(files, target));
    if (aliased.some(Boolean)) return aliased.find(Boolean);

    const own = folders.map((folder) => byFolder.get(folder)).find(Boolean);
    if (specifier.startsWith("#")) return inPackage(own, expand(aliasesAt(own?.data, "imports"), specifier));
    const [, name = "", subpath = ""] = /^((?:@[^/]+\/)?[^/]+)(.*)/.exec(specifier) ?? [];
    const other = byName.get(name);
    // A package called `util` does not shadow Node's own.
    if (!other || builtinModules.includes(name)) return undefined;
    return inPackage(other, targetsWithin(other, subpath)) ?? (subpath === "" ? other.entryPoints[0] : undefined);
  }

  return (written, from) => {
    const specifier = written.replace(/\?.*/, "");
    const isRelative = /^\.\.?(\/|$)/.test(specifier);
    const found = isRelative ? findScript(files, joinPath(folderOf(from), specifier)) : resolveBare(specifier, from);
    return found === undefined ? [] : [found];
  };
}
