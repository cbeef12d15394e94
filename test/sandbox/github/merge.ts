import { MAINTAINER } from "./installation.ts";
import type { Pull } from "./records.ts";
import type { RepositoryState } from "./repository-state.ts";
import { identityOf } from "./shapes/accounts.ts";

export type MergeMethod = "merge" | "squash" | "rebase";

/** Writes the commits that one of the three merge buttons would, and returns the base branch's new head. */
export function mergedHead(repository: RepositoryState, pull: Pull, method: MergeMethod): string {
  const base = repository.head(pull.base);
  const tree = base && repository.git.mergedTree(base, pull.headSha);
  if (!base || !tree || pull.state !== "open") throw new Error(`Pull request #${pull.number} cannot be merged`);
  if (method === "rebase") return rebase(repository, base, pull.headSha);
  if (method === "squash") return repository.writeCommit(tree, [base], `${pull.title} (#${pull.number})`, pull.author);
  const message = `Merge pull request #${pull.number} from ${repository.owner}/${pull.branch}`;
  return repository.writeCommit(tree, [base, pull.headSha], message, MAINTAINER);
}

function rebase({ git, hub }: RepositoryState, base: string, head: string): string {
  const committer = identityOf(hub, MAINTAINER);
  let tip = base;
  for (const commit of git.commitsBetween(base, head).filter(({ parents }) => parents.length === 1)) {
    // A cherry-pick is a merge whose base is the commit's parent, so the tip's tree is given that parent.
    const standIn = git.writeCommit({ ...commit, tree: git.commit(tip).tree, message: "The tip" });
    const tree = git.mergedTree(standIn, commit.sha);
    if (!tree) throw new Error("This branch cannot be rebased due to conflicts");
    tip = git.writeCommit({ ...commit, tree, parents: [tip], committer });
  }
  return tip;
}
