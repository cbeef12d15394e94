import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

/** A module beside `from`, named without its ending, and the flags that Node needs to run it as a child process. */
export function moduleToFork(name: string, from: string): { url: URL; loader: string[] } {
  if (!from.endsWith(".ts")) return { url: new URL(`${name}.js`, from), loader: [] };
  // Only tests and benchmarks run from the sources.
  const tsx = pathToFileURL(createRequire(from).resolve("tsx")).href;
  return { url: new URL(`${name}.ts`, from), loader: ["--import", tsx] };
}
