import { isUtf8 } from "node:buffer";
import { diff3Merge } from "node-diff3";
import { type GitRepository, type TreeEntry, treeAt } from "../../../code/git/repository.ts";
import { isWikiPath } from "../../../config/wiki-paths.ts";
import type { TreeEdit } from "../../../github/branch.ts";
import type { Proposal } from "../read.ts";

/** The merge takes time quadratic in the lines that repeat. */
const MAX_MERGED_LINES = 3000;

type Entry = TreeEntry | undefined;

/** What people changed on the branch outside the wiki, as edits to the head's tree, so that a merge keeps it. */
export async function mergeOtherFiles(
  git: GitRepository,
  proposal: Proposal,
  head: string,
): Promise<{ edits: TreeEdit[]; conflicts: string[] }> {
  const [atBase, atTip, atHead] = [
    await treeOf(git, proposal.base),
    await treeOf(git, proposal.tip),
    await treeOf(git, head),
  ];
  const edits: TreeEdit[] = [];
  const conflicts: string[] = [];
  for (const path of new Set([...atBase.keys(), ...atTip.keys()])) {
    const [base, ours, theirs] = [atBase.get(path), atTip.get(path), atHead.get(path)];
    if (isSame(base, ours) || isSame(ours, theirs) || isOursToWrite(path, proposal)) continue;
    const edit = isSame(base, theirs) ? take(path, ours, theirs) : await mergeText(git, base, ours, theirs);
    if (edit) edits.push(edit);
    else conflicts.push(path);
  }
  return { edits, conflicts };
}

/** The wiki's pages are merged separately. Pages at its former path are dropped, unless a person has committed. */
function isOursToWrite(path: string, { files, baseFiles, state, isShared }: Proposal): boolean {
  return files.has(path) || baseFiles.has(path) || (state !== undefined && !isShared && isWikiPath(path, state));
}

async function treeOf(git: GitRepository, commit: string): Promise<Map<string, TreeEntry>> {
  return new Map((await treeAt(git, commit)).map((entry) => [entry.path, entry]));
}

function isSame(left: Entry, right: Entry): boolean {
  return left?.blobId === right?.blobId && left?.mode === right?.mode;
}

function take(path: string, wanted: Entry, replaced: Entry): TreeEdit {
  return { path, mode: wanted?.mode ?? replaced?.mode ?? "100644", sha: wanted?.blobId ?? null };
}

async function mergeText(git: GitRepository, base: Entry, ours: Entry, theirs: Entry): Promise<TreeEdit | undefined> {
  if (base?.kind !== "file" || ours?.kind !== "file" || theirs?.kind !== "file") return undefined;
  const blobs = await git.readBlobs([base.blobId, ours.blobId, theirs.blobId]);
  const [baseLines, ourLines, theirLines] = [base, ours, theirs].map(({ blobId }) => linesOf(blobs.get(blobId)));
  if (!baseLines || !ourLines || !theirLines) return undefined;
  const regions = diff3Merge(ourLines, baseLines, theirLines);
  if (regions.some((region) => region.conflict)) return undefined;
  const mode = ours.mode === base.mode ? theirs.mode : ours.mode;
  return { path: ours.path, mode, content: regions.flatMap((region) => region.ok ?? []).join("\n") };
}

function linesOf(bytes: Uint8Array | undefined): string[] | undefined {
  if (!bytes || !isUtf8(bytes) || bytes.includes(0)) return undefined;
  const lines = Buffer.from(bytes).toString().split("\n");
  return lines.length > MAX_MERGED_LINES ? undefined : lines;
}
