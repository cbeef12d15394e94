import { WikiError } from "../../errors.ts";
import { forEachPaced } from "../pace.ts";
import type { TreeEntry } from "./repository.ts";

export const MAX_FILES = 250_000;
/** A few tree objects that name each other many times can describe billions of folders. */
const MAX_FOLDERS = 2 * MAX_FILES;
/** As git's own `core.maxTreeDepth`. */
const MAX_DEPTH = 2048;

const FOLDER = 0o040000;
const SYMLINK = 0o120000;
const FILE = 0o100000;

interface Folder {
  kind: "folder";
  /** Empty for the root, and otherwise ends with a slash. */
  prefix: string;
  treeId: string;
}

export function treeTooLarge(what = `more than ${MAX_FILES.toLocaleString("en-US")} files`): WikiError {
  return new WikiError("too-large", {
    problem: `The repository has ${what}, the most Wikiwright reads.`,
    advice: "Run it on a smaller repository, or remove this one from the App's installation.",
  });
}

/** Old trees hold modes such as 100664, which git reports as one of these. */
function kindAndMode(bits: number): Pick<TreeEntry, "kind" | "mode"> {
  if ((bits & 0o170000) === FILE) return { kind: "file", mode: bits & 0o100 ? "100755" : "100644" };
  return (bits & 0o170000) === SYMLINK ? { kind: "symlink", mode: "120000" } : { kind: "submodule", mode: "160000" };
}

/** A tree object is a run of `<octal mode> <name>\0<binary id>`. */
function* childrenOf({ prefix, treeId }: Folder, tree: Buffer): Generator<TreeEntry | Folder> {
  for (let offset = 0; offset < tree.length; ) {
    const space = tree.indexOf(" ", offset);
    const nul = tree.indexOf(0, offset);
    const end = nul + 1 + treeId.length / 2;
    if (space < 0 || nul < space || end > tree.length) {
      const problem = `Git's listing of ${prefix || "the top folder"} is malformed.`;
      throw new WikiError("source", { problem, advice: "Run `git fsck` in a clone to see what is corrupt." });
    }
    const bits = Number.parseInt(tree.toString("latin1", offset, space), 8);
    const path = prefix + tree.toString("utf8", space + 1, nul);
    const id = tree.toString("hex", nul + 1, end);
    yield (bits & 0o170000) === FOLDER
      ? { kind: "folder", prefix: `${path}/`, treeId: id }
      : { path, blobId: id, ...kindAndMode(bits), size: undefined };
    offset = end;
  }
}

/** What `git ls-tree -r` lists, in its order, without a process for each commit. It reads one level at a time. */
export async function listTree(
  rootId: string,
  readTrees: (treeIds: string[]) => Promise<(treeId: string) => Buffer>,
): Promise<TreeEntry[]> {
  let folders: Folder[] = [{ kind: "folder", prefix: "", treeId: rootId }];
  let listing: (TreeEntry | Folder)[] = folders;
  let folderCount = 0;
  for (let depth = 0; folders.length > 0; depth++) {
    if (depth > MAX_DEPTH) throw treeTooLarge(`more than ${MAX_DEPTH.toLocaleString("en-US")} levels of folders`);
    const treeOf = await readTrees(folders.map(({ treeId }) => treeId));
    const above = listing;
    const expanded = (function* () {
      for (const item of above) yield* item.kind === "folder" ? childrenOf(item, treeOf(item.treeId)) : [item];
    })();
    listing = [];
    folders = [];
    await forEachPaced(expanded, (item) => {
      listing.push(item);
      if (item.kind === "folder") folders.push(item);
      if (listing.length - folders.length > MAX_FILES) throw treeTooLarge();
      if (folderCount + folders.length > MAX_FOLDERS) {
        throw treeTooLarge(`more than ${MAX_FOLDERS.toLocaleString("en-US")} folders`);
      }
    });
    folderCount += folders.length;
  }
  return listing.filter((item) => item.kind !== "folder");
}
