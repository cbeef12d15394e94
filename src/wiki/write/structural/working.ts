import type { Manifest } from "../../../code/codebase.ts";
import { foldersAbove } from "../../../code/paths.ts";
import { inertCode } from "../../safety/text.ts";
import { countBy, type Material, shallowFirst } from "./material.ts";
import { bullets, link, listOf, pathLink } from "./phrases.ts";

const MAX_MANIFESTS = 6;
const MAX_COMMANDS = 20;
const MAX_LISTED = 8;

export async function commands({ codebase, covers }: Material): Promise<string[]> {
  const manifests = shallowFirst((await codebase.manifests()).filter(({ path }) => covers(path)));
  return bullets(manifests.slice(0, MAX_MANIFESTS).map(describeManifest));
}

function describeManifest({ path, commands }: Manifest): string {
  const cited = commands.map(({ run, line }) => link(inertCode(run), path, { start: line, end: line }));
  return `${pathLink(path)} ${cited.length > 0 ? `defines ${listOf(cited, MAX_COMMANDS)}` : "declares no commands of its own"}.`;
}

function pathsLine(label: string, paths: readonly string[]): string[] {
  return paths.length > 0 ? [`${label}: ${listOf(paths.map(pathLink), MAX_LISTED)}.`] : [];
}

export async function tests({ codebase }: Material): Promise<string[]> {
  const homes = [...codebase.files.values()]
    .filter(({ role, excluded }) => role === "test" && !excluded)
    .map(({ path }) => foldersAbove(path).findLast((folder) => /(^|\/)_*(tests?|specs?|e2e)_*$/i.test(folder)));
  return pathsLine("Test folders", countBy(homes.flatMap((home) => (home ? [[home, 1] as const] : []))));
}

export async function buildFiles({ files }: Material): Promise<string[]> {
  const paths = shallowFirst(files.filter(({ role }) => role === "build")).map(({ path }) => path);
  const isWorkflow = (path: string): boolean => path.startsWith(".github/workflows/");
  const others = paths.filter((path) => !isWorkflow(path));
  return [...pathsLine("Workflows", paths.filter(isWorkflow)), ...pathsLine("Build files", others)];
}

export async function guides({ files }: Material): Promise<string[]> {
  const isGuide = (path: string): boolean =>
    /(^|\/)(contributing|architecture|design|hacking|security)\.\w+$/i.test(path);
  const found = files.filter(({ role, path }) => role === "doc" && isGuide(path));
  return pathsLine(
    "Further reading",
    shallowFirst(found).map(({ path }) => path),
  );
}
