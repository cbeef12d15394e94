import { type Entry, type Identity, TREE_MODE } from "../git/objects.ts";
import { timestamp } from "../records.ts";
import { found, Refusal } from "../refusal.ts";
import type { Repository } from "../repository.ts";
import { identityOf } from "../shapes/accounts.ts";
import { apiUrl, gitCommitShape } from "../shapes/repository.ts";
import { created, ok, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

interface TreeItem {
  path: string;
  mode: string;
  sha?: string | null;
  content?: string;
}

interface NewCommit {
  message: string;
  tree: string;
  parents?: string[];
  author?: Identity;
  committer?: Identity;
}

const typeOf = (mode: string): "tree" | "commit" | "blob" =>
  mode === TREE_MODE ? "tree" : mode === "160000" ? "commit" : "blob";

function createBlob({ repository, body }: RepositoryCall<{ content: string; encoding?: "base64" | "utf-8" }>): Reply {
  const sha = repository.git.write("blob", Buffer.from(body.content, body.encoding));
  return created({ sha, url: `${apiUrl(repository)}/git/blobs/${sha}` });
}

function entryFor({ git }: Repository, item: TreeItem, base: string | undefined): Entry | null {
  const mode = item.mode?.replace(/^0/, "");
  if (!mode) throw new Refusal(422, "Must supply a valid tree.mode");
  if (item.path.split("/").some((part) => ["", ".", "..", ".git"].includes(part))) {
    throw new Refusal(422, "tree.path contains a malformed path component");
  }
  if ((item.content === undefined) === (item.sha === undefined)) {
    throw new Refusal(
      422,
      "Must supply either tree.sha or tree.content. Request will be rejected if both are present.",
    );
  }
  if (item.content !== undefined) return { mode, sha: git.write("blob", item.content) };
  if (!item.sha) {
    if (base && git.find(base, item.path)) return null;
    throw new Refusal(422, "GitRPC::BadObjectState");
  }
  if (typeOf(mode) === "commit" || git.read(typeOf(mode), item.sha)) return { mode, sha: item.sha };
  throw new Refusal(422, `tree.sha ${item.sha} is not a valid ${typeOf(mode)}`);
}

/** GitHub takes a commit's id for its tree's. */
function treeOf({ git }: Repository, sha: string): string | undefined {
  return git.readCommit(sha)?.tree ?? (git.read("tree", sha) && sha);
}

function treeShape(repository: Repository, sha: string): object {
  const tree = repository.git
    .list(sha)
    .map((entry) => ({ ...entry, mode: entry.mode.padStart(6, "0"), type: typeOf(entry.mode) }));
  return { sha, url: `${apiUrl(repository)}/git/trees/${sha}`, tree, truncated: false };
}

function createTree({ repository, body }: RepositoryCall<{ tree: TreeItem[]; base_tree?: string }>): Reply {
  const base = body.base_tree === undefined ? undefined : treeOf(repository, body.base_tree);
  if (body.base_tree !== undefined && !base) throw new Refusal(422, "base_tree is not a valid tree oid");
  if (body.tree.length === 0) throw new Refusal(422, "Invalid tree info");
  const changes = body.tree.map((item): [string, Entry | null] => [item.path, entryFor(repository, item, base)]);
  return created(treeShape(repository, repository.git.editTree(base, changes)));
}

function createCommit({ hub, repository, body }: RepositoryCall<NewCommit>): Reply {
  const { git } = repository;
  const { tree, message, parents = [] } = body;
  if (!git.read("tree", tree)) throw new Refusal(422, "Tree SHA does not exist");
  if (!parents.every((sha) => git.readCommit(sha))) {
    throw new Refusal(422, "Parent SHA does not exist or is not a commit object");
  }
  const author = { ...identityOf(hub, hub.bot), ...body.author };
  // GitHub signs only what has no custom author or committer.
  const signer = { name: "GitHub", email: "noreply@github.com", date: timestamp() };
  const committer = body.author || body.committer ? { ...author, ...body.committer } : signer;
  return created(
    gitCommitShape(repository, git.commit(git.writeCommit({ tree, parents, message, author, committer }))),
  );
}

function getCommit({ repository, params }: RepositoryCall): Reply {
  return ok(gitCommitShape(repository, found(repository.git.readCommit(params.commit_sha ?? ""))));
}

function getTree({ repository, params }: RepositoryCall): Reply {
  return ok(treeShape(repository, found(treeOf(repository, params.tree_sha ?? ""))));
}

export const GIT_OBJECT_ROUTES: RepositoryRoutes = {
  "POST /repos/{owner}/{repo}/git/blobs": ["contents", createBlob],
  "POST /repos/{owner}/{repo}/git/trees": ["contents", createTree],
  "GET /repos/{owner}/{repo}/git/trees/{tree_sha}": ["contents", getTree],
  "POST /repos/{owner}/{repo}/git/commits": ["contents", createCommit],
  "GET /repos/{owner}/{repo}/git/commits/{commit_sha}": ["contents", getCommit],
};
