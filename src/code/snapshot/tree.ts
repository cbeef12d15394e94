import type { CodeFile, FileRole } from "../codebase.ts";
import { forEachPaced } from "../pace.ts";
import { comparePaths } from "../paths.ts";

class Folder {
  /** With its trailing slash; empty for the root. */
  readonly path: string;
  readonly depth: number;
  readonly files: CodeFile[] = [];
  folders = new Map<string, Folder>();
  fileCount = 0;
  worth = 0;
  ownWorth = 0;
  isOpen = false;
  listsFiles = false;

  constructor(path: string, depth: number) {
    this.path = path;
    this.depth = depth;
  }
}

const WORTH: Record<FileRole, number> = {
  source: 1,
  manifest: 1,
  build: 0.4,
  readme: 0.3,
  doc: 0.15,
  other: 0.1,
  example: 0,
  test: 0,
};

/** Below this, an entry is not worth its tokens even when there is room. */
const MIN_GAIN = 0.05;

function place(root: Folder, file: CodeFile, worth: number): void {
  let folder = root;
  for (const name of file.path.split("/").slice(0, -1)) {
    const inner = folder.folders.get(name) ?? new Folder(`${folder.path}${name}/`, folder.depth + 1);
    folder.folders.set(name, inner);
    folder = inner;
    folder.fileCount += 1;
    folder.worth += worth;
  }
  folder.files.push(file);
  folder.ownWorth += worth;
}

/** A way to show more of a folded folder. Applying it gives the further expansions that it makes possible. */
interface Expansion {
  /** The entries it adds. */
  cost: number;
  gain: number;
  apply(): Expansion[];
}

function listFiles(folder: Folder): Expansion {
  const cost = folder.files.length - 1;
  const apply = (): Expansion[] => {
    folder.listsFiles = true;
    return [];
  };
  return { cost, apply, gain: folder.depth === 0 ? Infinity : folder.ownWorth / (cost + 1) / (1 + folder.depth / 4) };
}

/** Shows its subfolders, and one entry for its own files. Folders gain more than files, since they show more of the layout. */
function open(folder: Folder): Expansion {
  const cost = folder.folders.size + Math.min(1, folder.files.length) - 1;
  const apply = (): Expansion[] => {
    folder.isOpen = true;
    return expansionsInside(folder);
  };
  return { cost, apply, gain: (folder.worth + (folder.depth === 1 ? 10 : 0)) / (cost + 0.5) };
}

function expansionsInside(folder: Folder): Expansion[] {
  return [...(folder.files.length > 0 ? [listFiles(folder)] : []), ...[...folder.folders.values()].map(open)];
}

function counted(label: string, count: number): string {
  return `${label} (${count} ${count === 1 ? "file" : "files"})`;
}

function entriesOf(folder: Folder): string[] {
  if (!folder.isOpen) return [counted(folder.path, folder.fileCount)];
  const inner = [...folder.folders.values()].flatMap(entriesOf);
  if (folder.listsFiles || folder.files.length <= 1) return [...folder.files.map((file) => file.path), ...inner];
  return [
    counted(inner.length > 0 || folder.depth === 0 ? `${folder.path}*` : folder.path, folder.files.length),
    ...inner,
  ];
}

/** When even the root's folders are too many, the least important share one entry. */
function foldWidest(root: Folder, maxEntries: number): void {
  if (root.folders.size < maxEntries) return;
  const byWorth = [...root.folders].sort(([, left], [, right]) => right.worth - left.worth);
  const folded = byWorth.splice(maxEntries - 2).map(([, folder]) => folder);
  const rest = new Folder(`… ${folded.length} more folders`, 1);
  rest.fileCount = folded.reduce((sum, folder) => sum + folder.fileCount, 0);
  root.folders = new Map([...byWorth, ["/", rest]]);
}

/** The whole layout in at most `maxEntries`: what is not listed is counted, and source is unfolded first. */
export async function foldTree(
  files: readonly CodeFile[],
  maxEntries: number,
  isInFocus: (path: string) => boolean,
): Promise<string[]> {
  if (files.length <= maxEntries) return files.map((file) => file.path).sort(comparePaths);
  const root = new Folder("", 0);
  await forEachPaced(files, (file) => place(root, file, WORTH[file.role] * (isInFocus(file.path) ? 1 : 0.001)));
  foldWidest(root, maxEntries);

  const opening = open(root);
  let left = maxEntries - 1 - opening.cost;
  let expansions = opening.apply();
  while (expansions.length > 0) {
    expansions = expansions
      .filter(({ cost, gain }) => cost >= 0 && cost <= left && gain >= MIN_GAIN)
      .sort((one, other) => other.gain - one.gain);
    const best = expansions.shift();
    left -= best?.cost ?? 0;
    expansions.push(...(best?.apply() ?? []));
  }
  return entriesOf(root).sort(comparePaths);
}
