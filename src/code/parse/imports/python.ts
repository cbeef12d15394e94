import { fileNameOf, folderOf, foldersAbove, joinPath } from "../../paths.ts";
import { addTo, firstExisting, nearest, type Project, type Resolver } from "./resolver.ts";

export function resolvePython(project: Project): Resolver {
  const isPackage = (folder: string): boolean => project.files.has(joinPath(folder, "__init__.py"));
  // A package is imported from the folder above its topmost `__init__.py`.
  const rootsByPackage = new Map<string, string[]>();
  for (const path of project.paths.filter((candidate) => candidate.endsWith("/__init__.py"))) {
    const folder = folderOf(path);
    if (!foldersAbove(folder).some(isPackage)) addTo(rootsByPackage, fileNameOf(folder), folder);
  }

  /** The last part may be a name in the module rather than a module. */
  function below(root: string, parts: string[], isRelative: boolean): string[] {
    const modules = parts.length > 1 || isRelative ? [parts, parts.slice(0, -1)] : [parts];
    const paths = modules.map((module) => joinPath(root, ...module));
    const candidates = paths.flatMap((path) => [joinPath(path, "__init__.py"), `${path}.py`, `${path}.pyi`]);
    return firstExisting(project, candidates);
  }

  return (specifier, from) => {
    const name = specifier.replace(/^\.+/, "");
    const [dots, parts] = [specifier.length - name.length, name.split(".")];
    if (dots > 0) return below(joinPath(folderOf(from), "../".repeat(dots - 1)), parts, true);

    // Inside a package, `import json` is never the neighbouring json.py.
    const folders = foldersAbove(from);
    const ownRoots = folders.slice(folders.findLastIndex((folder) => folder !== "" && isPackage(folder)) + 1);
    const packageRoots = nearest(rootsByPackage.get(parts[0] ?? "") ?? [], from).map(folderOf);
    const roots = [
      ownRoots[0] ?? "",
      ...packageRoots,
      ...ownRoots.filter((root) => fileNameOf(root) === "src"),
      "",
      "src",
    ];
    return roots.map((root) => below(root, parts, false)).find((found) => found.length > 0) ?? [];
  };
}
