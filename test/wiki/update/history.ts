import { openLocalRepository } from "../../../src/code/git/local.ts";
import { BareRepository } from "../../sandbox/github/git/bare.ts";
import { TREE_MODE } from "../../sandbox/github/git/objects.ts";
import { once } from "../../support/once.ts";
import { temporaryFolder } from "../../support/repository.ts";

/**
 * A real repository that starts git only to compare commits, since starting it would be most of these tests' time.
 * The same files give the same first commit.
 */
export function createHistory(files) {
  const git = new BareRepository(temporaryFolder(), "sha1");
  git.setHead("main");
  let clock = 1_700_000_000;

  function writeCommit(parent, changes, message) {
    const entryOf = (content) => (content === null ? null : { mode: "100644", sha: git.write("blob", content) });
    const entries = Object.entries(changes).map(([path, content]) => [path, entryOf(content)]);
    const tree = git.editTree(parent && git.commit(parent).tree, entries);
    clock += 60;
    const author = { name: "Test", email: "test@example.com", date: new Date(clock * 1000).toISOString() };
    return git.writeCommit({ tree, parents: parent ? [parent] : [], author, committer: author, message });
  }

  function filesIn(tree, folder = "") {
    return git.list(tree).flatMap(({ path, mode, sha }) => {
      if (mode === TREE_MODE) return filesIn(sha, `${folder}${path}/`);
      return { path: folder + path, blobId: sha, kind: "file", mode, size: git.read("blob", sha).length };
    });
  }

  const first = writeCommit(undefined, files, "Add files");
  const open = once(async () => ({
    ...(await openLocalRepository(git.dir)),
    resolve: async (id) => git.readCommit(id)?.sha,
    tree: async (commit) => filesIn(git.commit(commit).tree),
    readBlobs: async (ids) => new Map(ids.map((id) => [id, git.read("blob", id)])),
  }));

  return {
    /** A line of commits of its own, from the first. In `changes`, null deletes a file. */
    branch() {
      let head = first;
      function commit(changes) {
        head = writeCommit(head, changes, "Change files");
        return head;
      }
      const wait = (days) => {
        clock += days * 24 * 60 * 60;
      };
      return { open, head: () => head, commit, wait };
    },
  };
}
