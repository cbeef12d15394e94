import { fileNameOf, folderOf, foldersAbove, joinPath } from "../../paths.ts";
import { firstExisting, type Project, type Resolver } from "./resolver.ts";

export function resolveRust(project: Project): Resolver {
  const crates = project.manifests.filter(({ path }) => fileNameOf(path) === "Cargo.toml");
  const crateRoots = new Set(crates.flatMap((crate) => crate.entryPoints));
  const libraries = new Map(
    crates.flatMap(({ name, entryPoints }) => {
      const library = entryPoints.find((path) => !/(^|\/)(main\.rs$|bin\/)/.test(path));
      return name && library ? [[name.replaceAll("-", "_"), library]] : [];
    }),
  );

  const isRoot = (path: string): boolean => crateRoots.has(path) || /(^|\/)(lib|main|src\/bin\/[^/]+)\.rs$/.test(path);
  const ownsFolder = (path: string): boolean => isRoot(path) || fileNameOf(path) === "mod.rs";

  function rootIn(folder: string): string | undefined {
    return firstExisting(project, [joinPath(folder, "lib.rs"), joinPath(folder, "main.rs")])[0];
  }

  function child(path: string, name: string): string | undefined {
    const folder = ownsFolder(path) ? folderOf(path) : path.replace(/\.rs$/, "");
    return firstExisting(project, [joinPath(folder, `${name}.rs`), joinPath(folder, name, "mod.rs")])[0];
  }

  function parent(path: string): string | undefined {
    const folder = fileNameOf(path) === "mod.rs" ? folderOf(folderOf(path)) : folderOf(path);
    return firstExisting(project, [joinPath(folder, "mod.rs"), `${folder}.rs`])[0] ?? rootIn(folder);
  }

  function startOf(first: string, from: string): string | undefined {
    if (first === "crate") return isRoot(from) ? from : foldersAbove(from).map(rootIn).find(Boolean);
    if (first === "super") return parent(from);
    if (first === "self") return from;
    const isDeclaredHere = project.scans.get(from)?.imports.includes(`self::${first}`);
    return isDeclaredHere ? child(from, first) : libraries.get(first);
  }

  return (specifier, from) => {
    const [first = "", ...rest] = specifier.replace(/^::/, "").split("::");
    let module = startOf(first, from);
    for (const name of rest) {
      const next = module && (name === "super" ? parent(module) : child(module, name));
      if (!next) break;
      module = next;
    }
    return module === undefined ? [] : [module];
  };
}
