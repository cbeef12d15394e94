import type { RootContent } from "mdast";
import { toString as textOf } from "mdast-util-to-string";
import type { Codebase, CodeFile, Definition, FileRole, LineRange, Manifest } from "../../../code/codebase.ts";
import { comparePaths, depthOf, foldersAbove, isUnder } from "../../../code/paths.ts";
import type { RepositoryFacts, Snapshot } from "../../../code/snapshot/snapshot.ts";
import { cut } from "../../../text.ts";
import { parseMarkdown } from "../../document/markdown.ts";
import { isSource } from "../../plan/pages/subsystem.ts";
import { inertCode, inertText } from "../../safety/text.ts";
import { bullets, link, listOf, pathLink, quote } from "./phrases.ts";

const README_HEAD_LENGTH = 16_000;
const FEWEST_WORDS = 4;
const MAX_FOLDERS = 20;
const MAX_ENTRY_POINTS = 8;
const CONTENTS: Record<FileRole, string> = {
  source: "source",
  test: "tests",
  example: "examples",
  readme: "documentation",
  doc: "documentation",
  manifest: "manifests",
  build: "build and CI files",
  other: "data and other files",
};

const MAX_MODULES = 12;
const MAX_DEFINITIONS = 4;
const MAX_IMPORTED = 5;
/** These wrap whole files and say little. */
const WRAPPERS = ["module", "namespace", "impl"];
const CONSTRUCTOR = /^(__\w+__|constructor|initialize|new)$/;

const MAX_MANIFESTS = 6;
const MAX_COMMANDS = 20;
const GUIDE = /(^|\/)(contributing|architecture|design|hacking|security)\.\w+$/i;
const MAX_LISTED = 8;

interface Passage {
  path: string;
  lines: LineRange;
  text: string;
}

/** What one page is made from when there is no model. */
export interface PageFiles {
  codebase: Codebase;
  snapshot: Snapshot;
  facts: RepositoryFacts;
  /** The page's readable files. */
  files: CodeFile[];
  covers(path: string): boolean;
}

/** For each section id, the functions that write it. Each returns top-level blocks. */
export const WRITERS: ReadonlyMap<string, ((source: PageFiles) => Promise<string[]>)[]> = new Map(
  Object.entries({
    overview: [describeOverview],
    architecture: [describeFolders],
    "key-modules": [listKeyModules],
    "getting-started": [listCommands, listTestFolders],
    "notable-details": [listMostImported, listBuildFiles, listGuides],
    purpose: [describeOverview, describeFolders],
    "main-flows": [listEntryPoints],
    "key-types": [listKeyModules],
    "extension-points": [listMostImported],
    neighbours: [listNeighbours],
    building: [listCommands],
    testing: [listTestFolders],
    shipping: [listBuildFiles, listGuides],
  }),
);

/** Fills the first section when `WRITERS` knows none of the configured sections, or the page would be empty. */
export const ESSENTIALS = [describeOverview, describeFolders, listKeyModules, listCommands];

/** The README's first real paragraph, past its badges and menus. */
async function readmeOpening({ files, codebase }: PageFiles): Promise<Passage | undefined> {
  const [topmost] = shallowFirst(files);
  const [readme] = shallowFirst(files.filter((file) => file.role === "readme"));
  if (!readme || !topmost || depthOf(readme.path) > depthOf(topmost.path)) return undefined;
  const tree = parseMarkdown(cut((await codebase.read(readme.path)) ?? "", 0, README_HEAD_LENGTH));
  const unquoted = tree.children.flatMap((child): RootContent[] =>
    child.type === "blockquote" ? child.children : [child],
  );
  for (const node of unquoted) {
    if (node.type !== "paragraph" || !node.position) continue;
    const prose = textOf(node.children.filter((child) => child.type === "text"));
    const isProse = (prose.match(/\p{L}{1,12}/gu)?.length ?? 0) >= FEWEST_WORDS && !/^(\.\. |\[!|[=:|])/.test(prose);
    if (!isProse) continue;
    const lines = { start: node.position.start.line, end: node.position.end.line };
    return { path: readme.path, lines, text: textOf(node, { includeHtml: false, includeImageAlt: false }) };
  }
  return undefined;
}

export async function describeProject(source: PageFiles, isFront: boolean): Promise<string> {
  const manifests = (await source.codebase.manifests()).filter(({ path }) => source.covers(path));
  const own = isFront ? manifests.filter(({ folder }) => folder === "") : shallowFirst(manifests).slice(0, 1);
  const description =
    own.find((manifest) => manifest.description)?.description ||
    (isFront && source.facts.description) ||
    (await readmeOpening(source))?.text;
  return description ? quote(description, 1) : "A map of this code, made from its files and imports.";
}

async function describeOverview(source: PageFiles): Promise<string[]> {
  const opening = await readmeOpening(source);
  const sources = source.files.filter(isSource);
  const languages = rankByTotal(sources.flatMap(({ language, size }) => (language ? [[language, size] as const] : [])));
  const blocks = [
    opening && `From ${link(inertCode(opening.path), opening.path, opening.lines)}: ${quote(opening.text, 3)}`,
    languages.length > 0 && `Source languages, largest first: ${listOf(languages.map(inertText), 3)}.`,
  ];
  return blocks.filter((block) => typeof block === "string");
}

/** Groups files by their package, or else by the first folder below the one that they all share. */
function groupByFolder(files: readonly CodeFile[], packages: ReadonlySet<string>): Map<string, CodeFile[]> {
  const isShared = (folder: string): boolean => files.every(({ path }) => isUnder(path, folder));
  const shared = new Set(["", ...foldersAbove(files[0]?.path ?? "").filter(isShared)]);
  const groups = new Map<string, CodeFile[]>();
  for (const file of files) {
    const own = foldersAbove(file.path).filter((folder) => !shared.has(folder));
    const folder = own.findLast((above) => packages.has(above)) ?? own.at(-1);
    if (folder === undefined) continue;
    const group = groups.get(folder) ?? [];
    group.push(file);
    groups.set(folder, group);
  }
  return groups;
}

async function describeFolders(source: PageFiles): Promise<string[]> {
  const manifests = await source.codebase.manifests();
  const descriptions = new Map(manifests.map(({ folder, description }) => [folder, description]));
  const groups = groupByFolder(source.files, new Set(descriptions.keys()));
  const weight = ({ role, size }: CodeFile): number => (role === "source" ? size : 1);
  const folders = rankByTotal(
    [...groups].flatMap(([folder, files]) => files.map((file) => [folder, weight(file)] as const)),
  );
  const items = folders
    .slice(0, MAX_FOLDERS)
    .sort()
    .map((folder) => {
      const files = groups.get(folder) ?? [];
      const kinds = rankByTotal(files.map(({ role }) => [CONTENTS[role], role === "other" ? 0.25 : 1] as const));
      const description = descriptions.get(folder);
      return `${link(inertCode(`${folder}/`), folder)}: ${description ? quote(description, 1) : `mostly ${kinds[0]}.`}`;
    });
  if (groups.size === 0) items.push(...source.files.slice(0, MAX_FOLDERS).map(({ path }) => pathLink(path)));
  return [...bullets(items), ...(await listEntryPoints(source))];
}

async function listEntryPoints({ codebase, covers }: PageFiles): Promise<string[]> {
  const declared = shallowFirst(await codebase.manifests()).flatMap((manifest) => manifest.entryPoints);
  const links = [...new Set(declared)].filter(covers).map(pathLink);
  return links.length > 0 ? [`Entry points that the manifests declare: ${listOf(links, MAX_ENTRY_POINTS)}.`] : [];
}

async function listKeyModules(source: PageFiles): Promise<string[]> {
  const sources = new Set(source.files.filter(isSource).map(({ path }) => path));
  const ranked = source.snapshot.files.filter(({ path }) => sources.has(path)).toSorted((a, b) => b.score - a.score);
  const items = ranked.slice(0, MAX_MODULES).map(({ path }) => describeModule(path, source));
  return bullets(await Promise.all(items));
}

async function describeModule(path: string, { codebase }: PageFiles): Promise<string> {
  const outline = await codebase.outline(path);
  const main = mainDefinitions(outline?.definitions ?? []);
  const cite = ({ name, lines }: Definition): string => link(inertCode(name), path, lines);
  const documented = main.find((definition) => definition.doc);
  const parts = [
    outline?.header && quote(outline.header, 1),
    main.length > 0 && `Defines ${listOf(main.map(cite), MAX_DEFINITIONS)}.`,
    !outline?.header && documented?.doc && `On ${inertCode(documented.name)}: ${quote(documented.doc, 1)}`,
  ];
  return [pathLink(path), parts.filter(Boolean).join(" ")].filter(Boolean).join(": ");
}

/** The longest public definitions, outermost first. */
function mainDefinitions(definitions: readonly Definition[]): Definition[] {
  const length = ({ lines }: Definition): number => lines.end - lines.start;
  const prominence = ({ isPublic, parent }: Definition): number => 2 * Number(isPublic) + Number(!parent);
  const ranked = definitions
    .filter(({ kind, name }) => !WRAPPERS.includes(kind) && !CONSTRUCTOR.test(name))
    .sort((a, b) => prominence(b) - prominence(a) || length(b) - length(a));
  const names = ranked.map(({ name }) => name);
  return ranked.slice(0, MAX_DEFINITIONS * 4).filter(({ name }, index) => names.indexOf(name) === index);
}

async function importedFiles({ codebase }: PageFiles, counts: (from: string, to: string) => boolean): Promise<string> {
  const edges = [...(await codebase.imports())].flatMap(([from, targets]) => targets.filter((to) => counts(from, to)));
  const ranked = rankByTotal(edges.map((target) => [target, 1] as const));
  return listOf(ranked.slice(0, MAX_IMPORTED).map(pathLink), MAX_IMPORTED);
}

async function listMostImported(source: PageFiles): Promise<string[]> {
  const files = await importedFiles(source, (_from, to) => source.covers(to));
  return files ? [`Most imported, so a change here reaches furthest: ${files}.`] : [];
}

async function listNeighbours(source: PageFiles): Promise<string[]> {
  const { covers } = source;
  const needed = await importedFiles(source, (from, to) => covers(from) && !covers(to));
  const offered = await importedFiles(source, (from, to) => !covers(from) && covers(to));
  return [
    needed && `What it imports most from elsewhere: ${needed}.`,
    offered && `What others import most from it: ${offered}.`,
  ].filter(Boolean);
}

async function listCommands({ codebase, covers }: PageFiles): Promise<string[]> {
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

async function listTestFolders({ codebase }: PageFiles): Promise<string[]> {
  const folders = [...codebase.files.values()]
    .filter(({ role, excluded }) => role === "test" && !excluded)
    .map(({ path }) => foldersAbove(path).findLast((folder) => /(^|\/)_*(tests?|specs?|e2e)_*$/i.test(folder)));
  return pathsLine(
    "Test folders",
    rankByTotal(folders.flatMap((testFolder) => (testFolder ? [[testFolder, 1] as const] : []))),
  );
}

async function listBuildFiles({ files }: PageFiles): Promise<string[]> {
  const paths = shallowFirst(files.filter(({ role }) => role === "build")).map(({ path }) => path);
  const isWorkflow = (path: string): boolean => isUnder(path, ".github/workflows");
  const others = paths.filter((path) => !isWorkflow(path));
  return [...pathsLine("Workflows", paths.filter(isWorkflow)), ...pathsLine("Build files", others)];
}

async function listGuides({ files }: PageFiles): Promise<string[]> {
  const found = shallowFirst(files.filter(({ role, path }) => role === "doc" && GUIDE.test(path)));
  const paths = found.map(({ path }) => path);
  return pathsLine("Further reading", paths);
}

function shallowFirst<Item extends { path: string }>(items: readonly Item[]): Item[] {
  return items.toSorted((a, b) => depthOf(a.path) - depthOf(b.path) || comparePaths(a.path, b.path));
}

/** The keys, largest total first. */
function rankByTotal(amounts: Iterable<readonly [string, number]>): string[] {
  const totals = new Map<string, number>();
  for (const [key, amount] of amounts) totals.set(key, (totals.get(key) ?? 0) + amount);
  return [...totals].sort((a, b) => b[1] - a[1] || comparePaths(a[0], b[0])).map(([key]) => key);
}
