import type { TreeEdit } from "../../../github/branch.ts";
import { readLinks } from "../../../wiki/document/links.ts";
import type { Workspace } from "../../workspace.ts";
import { carryOtherFiles } from "./carry.ts";
import type { Proposal } from "./proposal.ts";
import { differingPaths, type Situation, type Wiki } from "./situation.ts";

export interface CommitPlan {
  parents: string[];
  /** The commit to whose tree `edits` apply. */
  onto: string;
  edits: TreeEdit[];
  /** The newest commit of the default branch that the branch will then contain. */
  base: string;
  /** The branch's old commits are dropped. None of them is a person's unmerged work. */
  isRestart: boolean;
}

/** Our branch as it stands, and the wiki that it should propose. */
export interface Target {
  tip: string | undefined;
  proposal: Proposal | undefined;
  wiki: Wiki;
}

/** No plan when the branch is right as it is. `conflicts` are people's files that only they can merge. */
export async function planCommit(
  workspace: Workspace,
  situation: Situation,
  { tip, proposal, wiki }: Target,
): Promise<{ plan: CommitPlan | undefined; conflicts: string[] }> {
  const { head, onDefault } = situation;
  const onHead = { onto: head, base: head, edits: editsFor(differingPaths(onDefault.existing, wiki), wiki) };

  // Merging a rewritten history back in would bring back what its owner took pains to remove.
  if (!proposal || (proposal.isAdrift && !proposal.isShared)) {
    const isRestart = tip !== undefined && (await workspace.git.mergeBase(head, tip)) !== tip;
    return { plan: { ...onHead, parents: [head], isRestart }, conflicts: [] };
  }

  const isLeftToDefault = (path: string): boolean =>
    proposal.wiki.get(path) === proposal.baseWiki.get(path) && wiki.get(path) === onDefault.existing.get(path);
  const changed = differingPaths(proposal.wiki, wiki).filter((path) => !isLeftToDefault(path));
  const needsDefault =
    proposal.isAdrift ||
    (proposal.state !== undefined && proposal.state.path !== onDefault.config.path) ||
    wouldConflict(proposal, onDefault.existing, changed) ||
    (await linksBeyond(
      workspace,
      situation,
      proposal,
      changed.map((path) => [path, wiki.get(path) ?? ""]),
    ));

  const carried = needsDefault ? await carryOtherFiles(workspace.git, proposal, head) : undefined;
  if (carried?.conflicts.length === 0) {
    const edits = [...carried.edits, ...onHead.edits];
    return { plan: { ...onHead, edits, parents: [proposal.tip, head], isRestart: false }, conflicts: [] };
  }
  const onTip = { onto: proposal.tip, base: proposal.base, edits: editsFor(changed, wiki), parents: [proposal.tip] };
  return { plan: changed.length > 0 ? { ...onTip, isRestart: false } : undefined, conflicts: carried?.conflicts ?? [] };
}

function editsFor(paths: string[], wiki: Wiki): TreeEdit[] {
  return paths.map((path) => {
    const content = wiki.get(path);
    return content === undefined ? { path, mode: "100644", sha: null } : { path, mode: "100644", content };
  });
}

/** Both branches have changed a page, or are about to have, and not in the same way. */
function wouldConflict({ baseWiki, wiki }: Proposal, defaultWiki: Wiki, changed: string[]): boolean {
  const isChangedOnBranch = (path: string): boolean =>
    wiki.get(path) !== baseWiki.get(path) && wiki.get(path) !== defaultWiki.get(path);
  return differingPaths(baseWiki, defaultWiki).some((path) => changed.includes(path) || isChangedOnBranch(path));
}

/** Whether a relative link in `pages` leads to a file that only the default branch has. */
async function linksBeyond(
  { git }: Workspace,
  { head, onDefault }: Situation,
  { tip, base }: Proposal,
  pages: [path: string, text: string][],
): Promise<boolean> {
  if (pages.length === 0 || base === head) return false;
  const links = pages.flatMap(([path, text]) => readLinks(text, { path, webUrl: onDefault.webUrl, commit: head }));
  const relative = links.filter((link) => link.commit === undefined).map((link) => link.path.replace(/\/$/, ""));
  const onBranch = withFolders((await git.tree(tip)).map((entry) => entry.path));
  const onHead = withFolders(onDefault.codebase.files.keys());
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
