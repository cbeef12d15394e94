import type { CodeFile, FileRole } from "../codebase.ts";
import { forEachPaced } from "../pace.ts";
import { comparePaths } from "../paths.ts";

interface Folder {
  /** With its trailing slash; empty for the root. */
  path: string;
  depth: number;
  files: CodeFile[];
  folders: Map<string, Folder>;
  fileCount: number;
  worth: number;
  ownWorth: number;
  isOpen: boolean;
  listsFiles: boolean;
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

function createFolder(path: string, depth: number): Folder {
  return {
    path,
    depth,
    files: [],
    folders: new Map(),
    fileCount: 0,
    worth: 0,
    ownWorth: 0,
    isOpen: false,
    listsFiles: false,
  };
}

function place(root: Folder, file: CodeFile, worth: number): void {
  let folder = root;
  for (const name of file.path.split("/").slice(0, -1)) {
    const inner = folder.folders.get(name) ?? createFolder(`${folder.path}${name}/`, folder.depth + 1);
    folder.folders.set(name, inner);
    folder = inner;
    folder.fileCount += 1;
    folder.worth += worth;
  }
  folder.files.push(file);
  folder.ownWorth += worth;
}

interface Move {
  /** The entries it adds. */
  cost: number;
  gain: number;
  make(): Move[];
}

function listFiles(folder: Folder): Move {
  const cost = folder.files.length - 1;
  const make = (): Move[] => {
    folder.listsFiles = true;
    return [];
  };
  return { cost, make, gain: folder.depth === 0 ? Infinity : folder.ownWorth / (cost + 1) / (1 + folder.depth / 4) };
}

/** Shows its subfolders, and one entry for its own files. Folders tell more of the layout than files do. */
function open(folder: Folder): Move {
  const cost = folder.folders.size + Math.min(1, folder.files.length) - 1;
  const make = (): Move[] => {
    folder.isOpen = true;
    return movesInside(folder);
  };
  return { cost, make, gain: (folder.worth + (folder.depth === 1 ? 10 : 0)) / (cost + 0.5) };
}

function movesInside(folder: Folder): Move[] {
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

/** When even the root's folders are too many, the least of them share one entry. */
function foldWidest(root: Folder, maxEntries: number): void {
  if (root.folders.size < maxEntries) return;
  const byWorth = [...root.folders].sort(([, left], [, right]) => right.worth - left.worth);
  const folded = byWorth.splice(maxEntries - 2).map(([, folder]) => folder);
  const rest = createFolder(`… ${folded.length} more folders`, 1);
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
  const root = createFolder("", 0);
  await forEachPaced(files, (file) => place(root, file, WORTH[file.role] * (isInFocus(file.path) ? 1 : 0.001)));
  foldWidest(root, maxEntries);

  const opening = open(root);
  let left = maxEntries - 1 - opening.cost;
  let moves = opening.make();
  while (moves.length > 0) {
    moves = moves
      .filter(({ cost, gain }) => cost >= 0 && cost <= left && gain >= MIN_GAIN)
      .sort((one, other) => other.gain - one.gain);
    const best = moves.shift();
    left -= best?.cost ?? 0;
    moves.push(...(best?.make() ?? []));
  }
  return entriesOf(root).sort(comparePaths);
}
