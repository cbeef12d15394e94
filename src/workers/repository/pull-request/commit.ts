import { type GitRepository, treeAt } from "../../../code/git/repository.ts";
import { folderOf } from "../../../code/paths.ts";
import type { TreeEdit } from "../../../github/branch.ts";
import { readLinks } from "../../../wiki/document/links.ts";
import { differingPaths, type Proposal, type RepositoryView, type WikiFiles } from "../read.ts";
import { mergeOtherFiles } from "./other-files.ts";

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
  const onBranch = withFolders((await treeAt(git, tip)).map((entry) => entry.path));
  const onHead = withFolders(wiki.codebase.files.keys());
  return relative.some((path) => onHead.has(path) && !onBranch.has(path));
}

function withFolders(files: Iterable<string>): Set<string> {
  const paths = new Set<string>();
  for (const file of files) {
    for (let path = file; path && !paths.has(path); path = folderOf(path)) paths.add(path);
  }
  return paths;
}
