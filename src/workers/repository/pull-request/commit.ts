import { isUtf8 } from "node:buffer";
import { diff3Merge } from "node-diff3";
import type { GitRepository, TreeEntry } from "../../../code/git/repository.ts";
import { isWikiPath } from "../../../config/wiki-paths.ts";
import type { TreeEdit } from "../../../github/branch.ts";
import { readLinks } from "../../../wiki/document/links.ts";
import { differingPaths, type Proposal, type RepositoryView, type WikiFiles } from "../read.ts";

/** The merge takes time quadratic in the lines that repeat. */
const MAX_MERGED_LINES = 3000;

export interface NextCommit {
  parents: string[];
  /** The commit to whose tree `edits` apply. */
  onto: string;
  edits: TreeEdit[];
  /** The newest commit of the default branch that the branch will then contain. */
  base: string;
  /** The branch's old commits are dropped. None of them is a person's unmerged work. */
  isForced: boolean;
}

type Entry = TreeEntry | undefined;

/**
 * The commit that makes our branch propose `files`: a new start from the head, a merge of the head, or a plain commit.
 * There is none when the branch is right as it is. `conflicts` are people's files that only they can merge.
 */
export async function prepareCommit(
  git: GitRepository,
  view: RepositoryView,
  files: WikiFiles,
): Promise<{ commit: NextCommit | undefined; conflicts: string[] }> {
  const { head, wiki, tip, proposal } = view;
  const onHead = { onto: head, base: head, edits: editsFor(differingPaths(wiki.existing, files), files) };

  // After a history rewrite, merging would bring back the commits that the owner removed.
  if (!proposal || (proposal.isBaseGone && !proposal.isShared)) {
    const isForced = tip !== undefined && (await git.mergeBase(head, tip)) !== tip;
    return { commit: { ...onHead, parents: [head], isForced }, conflicts: [] };
  }

  const isLeftToDefault = (path: string): boolean =>
    proposal.files.get(path) === proposal.baseFiles.get(path) && files.get(path) === wiki.existing.get(path);
  const changed = differingPaths(proposal.files, files).filter((path) => !isLeftToDefault(path));
  const changedPages = new Map(changed.map((path) => [path, files.get(path) ?? ""]));
  const mustMergeHead =
    proposal.isBaseGone ||
    (proposal.state !== undefined && proposal.state.path !== wiki.config.path) ||
    wouldConflict(proposal, wiki.existing, changed) ||
    (await linksToNewFile(git, view, proposal, changedPages));

  const others = mustMergeHead ? await mergeOtherFiles(git, proposal, head) : undefined;
  if (others?.conflicts.length === 0) {
    const edits = [...others.edits, ...onHead.edits];
    return { commit: { ...onHead, edits, parents: [proposal.tip, head], isForced: false }, conflicts: [] };
  }
  const onTip = { onto: proposal.tip, base: proposal.base, edits: editsFor(changed, files), parents: [proposal.tip] };
  return { commit: changed.length > 0 ? { ...onTip, isForced: false } : undefined, conflicts: others?.conflicts ?? [] };
}

function editsFor(paths: string[], files: WikiFiles): TreeEdit[] {
  return paths.map((path) => {
    const content = files.get(path);
    return content === undefined ? { path, mode: "100644", sha: null } : { path, mode: "100644", content };
  });
}

/** Both branches have changed a page, counting the coming commit, and not in the same way. */
function wouldConflict({ baseFiles, files }: Proposal, defaultWiki: WikiFiles, changed: string[]): boolean {
  const isChangedOnBranch = (path: string): boolean =>
    files.get(path) !== baseFiles.get(path) && files.get(path) !== defaultWiki.get(path);
  return differingPaths(baseFiles, defaultWiki).some((path) => changed.includes(path) || isChangedOnBranch(path));
}

/** Whether a relative link in `pages` leads to a file that only the default branch has. */
async function linksToNewFile(
  git: GitRepository,
  { head, wiki }: RepositoryView,
  { tip, base }: Proposal,
  pages: WikiFiles,
): Promise<boolean> {
  if (pages.size === 0 || base === head) return false;
  const links = [...pages].flatMap(([path, text]) => readLinks(text, { path, webUrl: wiki.webUrl, commit: head }));
  const relative = links.filter((link) => link.commit === undefined).map((link) => link.path.replace(/\/$/, ""));
  const onBranch = withFolders((await git.tree(tip)).map((entry) => entry.path));
  const onHead = withFolders(wiki.codebase.files.keys());
  return relative.some((path) => onHead.has(path) && !onBranch.has(path));
}

function withFolders(files: Iterable<string>): Set<string> {
  const paths = new Set<string>();
  for (const file of files) {
    for (let path = file; path && !paths.has(path); path = path.slice(0, Math.max(0, path.lastIndexOf("/")))) {
      paths.add(path);
    }
  }
  return paths;
}

/** What people changed on the branch outside the wiki, as edits to the head's tree, so that a merge keeps it. */
async function mergeOtherFiles(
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
  return new Map((await git.tree(commit)).map((entry) => [entry.path, entry]));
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
