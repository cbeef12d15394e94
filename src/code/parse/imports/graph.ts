import type { Codebase, ImportGraph } from "../../codebase.ts";
import { forEachPaced } from "../../pace.ts";
import { resolveIncludes, resolveLua, resolveRelative, resolveRuby } from "./by-path.ts";
import { resolveCSharp, resolveElixir, resolveGo, resolveNamespaces, resolveSwift } from "./packages.ts";
import { resolvePython } from "./python.ts";
import { addTo, type Project, type Resolver } from "./resolver.ts";
import { resolveRust } from "./rust.ts";
import { resolveScripts } from "./scripts.ts";

const RESOLVERS: [languages: string[], create: (project: Project) => Resolver | Promise<Resolver>][] = [
  [["TypeScript", "JavaScript", "Vue", "Svelte", "Astro"], resolveScripts],
  [["Python", "Jupyter Notebook"], resolvePython],
  [["Go"], resolveGo],
  [["Rust"], resolveRust],
  [["Java", "Kotlin", "Scala", "Groovy"], resolveNamespaces],
  [["C#"], resolveCSharp],
  [["PHP"], resolveNamespaces],
  [["C", "C++", "Objective-C", "Yacc"], resolveIncludes],
  [["Ruby"], resolveRuby],
  [["Swift"], resolveSwift],
  [["Elixir"], resolveElixir],
  [["Lua"], resolveLua],
  [["Dart", "Zig", "Shell", "HCL"], resolveRelative],
];

/** Which source files each source file imports, by the rules of its language. Nothing is guessed from names alone. */
export async function buildImportGraph(codebase: Codebase): Promise<ImportGraph> {
  const { files, read } = codebase;
  const sources = [...files.values()].filter((file) => file.role === "source").map((file) => file.path);
  const [scans, manifests] = await Promise.all([codebase.scan(sources), codebase.manifests()]);
  const graph = new Map<string, string[]>();
  const pathsByLanguage = new Map<string | undefined, string[]>();
  await forEachPaced(scans, ([path, { unreadable }]) => {
    if (unreadable) return;
    graph.set(path, []);
    addTo(pathsByLanguage, files.get(path)?.language, path);
  });

  for (const [languages, createResolver] of RESOLVERS) {
    const paths = languages.flatMap((language) => pathsByLanguage.get(language) ?? []);
    if (paths.length === 0) continue;
    const resolve = await createResolver({ files, read, manifests, scans, paths });
    await forEachPaced(paths, (path) => {
      const specifiers = [...(scans.get(path)?.imports ?? []), ...(resolve.impliedFor?.(path) ?? [])];
      const targets = new Set(specifiers.flatMap((specifier) => resolve(specifier, path)));
      graph.set(path, [...targets].filter((target) => target !== path && graph.has(target)).sort());
    });
  }
  return graph;
}
