import type { CodeFile, ImportGraph } from "../../../code/codebase.ts";
import { foldersAbove } from "../../../code/paths.ts";
import { type Family, findLookAlikes } from "./look-alikes.ts";

/** Code that stays together on one page. */
export interface Part {
  /** A folder with all beneath it, the files directly in a folder, or look-alike folders inside one. */
  kind: "folder" | "files" | "family";
  folder: string;
  files: CodeFile[];
  family?: Family;
}

interface Structure {
  graph: ImportGraph;
  /** The folders that hold a manifest. */
  packages: ReadonlySet<string>;
  /** The weight of the whole project. */
  total: number;
}

/** A folder is cut when it outweighs a snapshot, or is most of the project, or is large and a good share of it. */
const FULL_PAGE = 400 * 1024;
const MOST = 0.6;
const LARGE = { weight: 100 * 1024, share: 0.25 };
/** Look-alikes give their parent folder its character only with this share of it. */
const FAMILY_SHARE = 0.4;
/** Past this size a file is mostly tables or tests. */
const MAX_FILE_WEIGHT = 48 * 1024;
/** Much of this is written and imported, but it says little of what a project does. */
const SUPPORTING =
  /(^|\/)(utils?|utilities|hooks|components\/ui|ui-?kit|design-?system|icons|i18n|locales?|types|constants|styles|themes?)\//i;
const SUPPORTING_FACTOR = 0.2;

export function sizeOf(files: readonly CodeFile[]): number {
  return files.reduce((sum, file) => sum + file.size, 0);
}

/** Size, counting only what there is to explain. */
export function weightOf(files: readonly CodeFile[]): number {
  const weights = files.map(
    ({ path, size }) => Math.min(size, MAX_FILE_WEIGHT) * (SUPPORTING.test(path) ? SUPPORTING_FACTOR : 1),
  );
  return weights.reduce((sum, weight) => sum + weight, 0);
}

/** Cuts `files`, which lie in `folder`, at each package and wherever they are too many for a page. */
export function splitIntoParts(folder: string, files: CodeFile[], structure: Structure): Part[] {
  const { home, own, subfolders } = descend(folder, files, structure.packages);
  const weight = weightOf(files);
  const isMain = weight > structure.total * MOST;
  const fitsPage = !isMain && weight <= Math.min(FULL_PAGE, Math.max(LARGE.weight, structure.total * LARGE.share));
  const filesOf = ({ members }: Family): CodeFile[] => members.flatMap((member) => subfolders.get(member) ?? []);
  const families = findLookAlikes(home, subfolders, structure.graph, isMain).filter(
    (family) => !family.paths.includes(home) || weightOf(filesOf(family)) >= weight * FAMILY_SHARE,
  );
  const holdsPackages = files.some(({ path }) =>
    foldersAbove(path).some((above) => above.length > home.length && structure.packages.has(above)),
  );
  const isFamily = families.some(({ paths }) => paths.includes(home));
  if (subfolders.size === 0 || (!isFamily && !holdsPackages && fitsPage)) {
    return [{ kind: home === "" ? "files" : "folder", folder: home, files }];
  }

  const parts: Part[] = [];
  for (const family of families) {
    const { members, paths } = family;
    // In `adapters/`, the files beside the adapters are their registry and their base class.
    const shared = paths.includes(home) ? own.splice(0) : [];
    parts.push({ kind: "family", folder: home, files: [...shared, ...filesOf(family)], family });
    for (const member of members) subfolders.delete(member);
  }
  if (own.length > 0) parts.push({ kind: "files", folder: home, files: own });
  return [...parts, ...[...subfolders].flatMap(([path, held]) => splitIntoParts(path, held, structure))];
}

/** Passes through folders that hold only one other. `home` is the last package on the way, or else the last folder. */
function descend(start: string, files: CodeFile[], packages: ReadonlySet<string>) {
  let lastPackage: string | undefined;
  for (let folder = start; ; ) {
    if (folder !== "" && packages.has(folder)) lastPackage = folder;
    const own: CodeFile[] = [];
    const subfolders = new Map<string, CodeFile[]>();
    for (const file of files) {
      const slash = file.path.indexOf("/", folder.length + 1);
      const path = file.path.slice(0, slash);
      if (slash < 0) own.push(file);
      else if (subfolders.has(path)) subfolders.get(path)?.push(file);
      else subfolders.set(path, [file]);
    }
    const [only] = subfolders.keys();
    if (only === undefined || subfolders.size > 1 || own.length > 0)
      return { home: lastPackage ?? folder, own, subfolders };
    folder = only;
  }
}
