import { posix } from "node:path";
import type { Codebase, CodeFile } from "../../../code/codebase.ts";
import { isAtOrUnder, isUnder } from "../../../code/paths.ts";
import { digest } from "../../document/canonical.ts";
import { TOP } from "../../document/state.ts";
import { sizeOf } from "../pages/split.ts";
import { isSource } from "../pages/subsystem.ts";
import { type Finding, identify, shortCommit } from "./finding.ts";
import type { Past } from "./history.ts";
import { newPublicFiles } from "./public-files.ts";

/** A package, a source folder, or a file large enough to count as one. */
interface Module {
  path: string;
  /** The files that best introduce it come first. */
  files: CodeFile[];
}

type Covers = (path: string) => boolean;

const MIN_BYTES = 1024;
const FOLDER_SHARE = 0.01;
const FILE_SHARE = 0.05;
const LARGE_FILE_BYTES = 12 * 1024;
const MAX_REPORTED = 40;
const EXCERPT_FILES = 3;
const EXCERPT_LINES = 70;
/** Files whose mere presence makes a folder a package. */
const PACKAGE_FILE = /(^|\/)(__init__\.py|mod\.rs)$|\.go$/;

function significantModules(codebase: Codebase, covers: Covers): Module[] {
  const covered = [...codebase.files.values()].filter((file) => !file.excluded && covers(file.path));
  const sources = covered.filter(isSource).sort((a, b) => b.size - a.size);
  const manifests = new Map(
    covered.filter(({ role }) => role === "manifest").map((file) => [posix.dirname(file.path), file]),
  );
  const total = sizeOf(sources);
  const folders = [...byFolder(sources)].flatMap(([path, files]): Module[] => {
    const manifest = manifests.get(path);
    const isPackage =
      manifest !== undefined || files.some((file) => posix.dirname(file.path) === path && PACKAGE_FILE.test(file.path));
    const isSizeable = sizeOf(files) >= total * FOLDER_SHARE && (files.length > 1 || sizeOf(files) >= MIN_BYTES);
    return isPackage || isSizeable ? [{ path, files: manifest ? [manifest, ...files] : files }] : [];
  });
  const large = sources.filter(
    ({ size }) => size >= Math.min(LARGE_FILE_BYTES, Math.max(MIN_BYTES, total * FILE_SHARE)),
  );
  return [...folders, ...large.map((file) => ({ path: file.path, files: [file] }))];
}

/** Covers folders only, so that a file growing past a threshold does not change it. */
export function digestModules(codebase: Codebase, covers: Covers): string {
  const folders = significantModules(codebase, covers).filter(isFolder);
  return digest(
    folders
      .map(({ path }) => path)
      .sort()
      .join("\n"),
    4,
  );
}

function byFolder(files: readonly CodeFile[]): Map<string, CodeFile[]> {
  const folders = new Map<string, CodeFile[]>();
  for (const file of files) {
    for (let folder = posix.dirname(file.path); folder !== "."; folder = posix.dirname(folder)) {
      const held = folders.get(folder) ?? [];
      held.push(file);
      folders.set(folder, held);
    }
  }
  return folders;
}

/** `linked` are the paths that the page already speaks of. */
export async function moduleFindings(past: Past, covers: Covers, linked: readonly string[]): Promise<Finding[]> {
  const madeUpOf = (codebase: Codebase, kind: "added" | "deleted"): Module[] => {
    const paths = new Set(past.changes.filter((change) => change.kind === kind).map((change) => change.path));
    if (paths.size === 0) return [];
    return significantModules(codebase, covers).filter(({ files }) => files.every(({ path }) => paths.has(path)));
  };
  const cause = (module: Module): Finding["cause"] => ({
    since: past.base.commit,
    path: module.files[0]?.path ?? module.path,
  });
  const sizeable = madeUpOf(past.head, "added");
  const small = (await newPublicFiles(past, covers))
    .filter((file) => !sizeable.some(({ path }) => path === file.path))
    .map((file) => ({ path: file.path, files: [file] }));
  const fresh = [...sizeable, ...small];
  const appeared = outermost(fresh).filter((module) => !isLinked(module, linked));
  const grown = outermost(grownModules(past, covers)).filter(
    (module) => !isLinked(module, linked) && !fresh.some(({ path }) => isAtOrUnder(module.path, path)),
  );
  // Where the page links a vanished module, the broken link is the finding.
  const vanished = outermost(madeUpOf(past.base, "deleted")).filter((module) => !isLinked(module, linked));
  return [
    ...appeared.map((module) => ({ ...introduce(module, `${module.path} is a new module`), cause: cause(module) })),
    ...grown.map((module) => ({
      ...introduce(module, `${module.path} has grown into a module`),
      cause: cause(module),
    })),
    ...vanished.map((module) => ({
      text: `The module ${module.path} is gone`,
      cause: cause(module),
      sectionId: TOP,
      excerpts: [],
      ...identify("vanished", module.path),
    })),
  ];
}

/** A module may start as a stub. One that only just crosses a threshold is no news. */
function grownModules(past: Past, covers: Covers): Module[] {
  if (past.changes.length === 0) return [];
  const known = new Set(significantModules(past.base, covers).map(({ path }) => path));
  const oldPaths = new Map(past.changes.map(({ path, oldPath }) => [path, oldPath]));
  return significantModules(past.head, covers).filter(({ path, files }) => {
    const before = sizeOf(files.flatMap((file) => past.base.files.get(oldPaths.get(file.path) ?? file.path) ?? []));
    return !known.has(path) && before > 0 && sizeOf(files) >= 2 * before;
  });
}

/** When the earlier commit is gone, any large folder that the page does not link may be new. */
export function unplacedModules(head: Codebase, covers: Covers, linked: readonly string[], since: string): Finding[] {
  const folders = significantModules(head, covers).filter((module) => isFolder(module) && !isLinked(module, linked));
  const doubt = `may be a new module, and commit ${shortCommit(since)} is not in this history to compare with`;
  return outermost(folders).map((module) => introduce(module, `${module.path} ${doubt}`));
}

function introduce(module: Module, text: string): Finding {
  return {
    text,
    sectionId: TOP,
    subject: module.path,
    excerpts: module.files
      .slice(0, EXCERPT_FILES)
      .map(({ path }) => ({ path, lines: { start: 1, end: EXCERPT_LINES } })),
    ...identify("module", module.path),
  };
}

/** A folder that only wraps one other, as `packages` may, is known by the inner one's name. */
function outermost(modules: readonly Module[]): Module[] {
  const isWithin = (inner: Module, outer: Module): boolean => isUnder(inner.path, outer.path);
  const sourceCount = ({ files }: Module): number => files.filter(isSource).length;
  const isWrapper = (outer: Module): boolean =>
    outer.files.every(isSource) &&
    modules.some((inner) => isWithin(inner, outer) && isFolder(inner) && sourceCount(inner) === outer.files.length);
  const candidates = modules.filter((module) => !isWrapper(module));
  const tops = candidates.filter((module) => !candidates.some((outer) => isWithin(module, outer)));
  return tops.sort((a, b) => sizeOf(b.files) - sizeOf(a.files)).slice(0, MAX_REPORTED);
}

function isFolder({ path, files }: Module): boolean {
  return files[0]?.path !== path;
}

function isLinked({ path }: Module, linked: readonly string[]): boolean {
  return linked.some((target) => isAtOrUnder(target, path));
}
