import type { BranchRule } from "../records.ts";
import { found, Refusal } from "../refusal.ts";
import type { Repository } from "../repository.ts";
import { apiUrl } from "../shapes/repository.ts";
import { created, ok, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

function refShape(repository: Repository, ref: string): object {
  const sha = found(repository.git.refs.get(ref));
  const url = `${apiUrl(repository)}/git`;
  return {
    ref,
    node_id: `REF_${ref}`,
    url: `${url}/${ref}`,
    object: { type: "commit", sha, url: `${url}/commits/${sha}` },
  };
}

function isBroken(
  rule: BranchRule,
  { git }: Repository,
  before: string | undefined,
  after: string | undefined,
): boolean {
  if (!before) return rule.type === "creation";
  if (!after) return rule.type === "deletion";
  if (rule.type === "non_fast_forward") return !git.isAncestor(before, after);
  if (rule.type === "required_linear_history") return git.commitsBetween(before, after).some((one) => one.parents[1]);
  return rule.type === "update" || rule.type === "pull_request";
}

function crossesWorkflows({ git }: Repository, before: string, after: string): boolean {
  const workflows = (sha: string): string | undefined => git.find(git.commit(sha).tree, ".github/workflows")?.sha;
  return workflows(before) !== workflows(after);
}

function move({ hub, repository, token }: RepositoryCall, ref: string, after: string | undefined): void {
  const before = repository.git.refs.get(ref);
  const branch = ref.replace(/^refs\/heads\//, "");
  if (repository.lockedBranches.has(branch)) {
    const message =
      "A pull request for this branch has been added to a merge queue. Branches that are queued for merging cannot be updated. To modify this branch, dequeue the associated pull request.";
    throw new Refusal(422, message);
  }
  if (repository.rules.some((rule) => rule.branches.test(branch) && isBroken(rule, repository, before, after))) {
    throw new Refusal(422, "Reference update failed");
  }
  const guardsWorkflows = repository.guardsWorkflows && !token.permissions.workflows;
  if (guardsWorkflows && before && after && crossesWorkflows(repository, before, after)) {
    throw new Refusal(403, "Resource not accessible by integration");
  }
  repository.moveRef(ref, after, hub.bot);
}

function createRef(call: RepositoryCall<{ ref: string; sha: string }>): Reply {
  const { git } = call.repository;
  const { ref, sha } = call.body;
  if (!/^refs(\/\w[\w.-]*){2,}$/.test(ref)) throw new Refusal(422, `${ref} is not a valid ref name.`);
  if (!git.readCommit(sha)) throw new Refusal(422, "Object does not exist");
  if (git.refs.has(ref)) throw new Refusal(422, "Reference already exists");
  const isBlocked = [...git.refs.keys()].some((other) => other.startsWith(`${ref}/`) || ref.startsWith(`${other}/`));
  if (isBlocked) throw new Refusal(422, "Reference update failed");
  move(call, ref, sha);
  return created(refShape(call.repository, ref));
}

function existingRef({ repository, params }: RepositoryCall): { ref: string; sha: string } {
  const ref = `refs/${params.ref}`;
  const sha = repository.git.refs.get(ref);
  if (!sha) throw new Refusal(422, "Reference does not exist");
  return { ref, sha };
}

function updateRef(call: RepositoryCall<{ sha: string; force?: boolean }>): Reply {
  const { repository, body } = call;
  const { ref, sha } = existingRef(call);
  if (!repository.git.readCommit(body.sha)) throw new Refusal(422, "Object does not exist");
  if (!body.force && !repository.git.isAncestor(sha, body.sha)) throw new Refusal(422, "Update is not a fast forward");
  move(call, ref, body.sha);
  return ok(refShape(repository, ref));
}

function deleteRef(call: RepositoryCall): Reply {
  move(call, existingRef(call).ref, undefined);
  return { status: 204 };
}

function getRef({ repository, params }: RepositoryCall): Reply {
  return ok(refShape(repository, `refs/${params.ref}`));
}

function matchingRefs({ repository, params }: RepositoryCall): Reply {
  const refs = [...repository.git.refs.keys()].filter((ref) => ref.startsWith(`refs/${params.ref}`));
  return ok(refs.sort().map((ref) => refShape(repository, ref)));
}

export const GIT_REF_ROUTES: RepositoryRoutes = {
  "GET /repos/{owner}/{repo}/git/ref/{ref}": ["contents", getRef],
  "GET /repos/{owner}/{repo}/git/matching-refs/{ref}": ["contents", matchingRefs],
  "POST /repos/{owner}/{repo}/git/refs": ["contents", createRef],
  "PATCH /repos/{owner}/{repo}/git/refs/{ref}": ["contents", updateRef],
  "DELETE /repos/{owner}/{repo}/git/refs/{ref}": ["contents", deleteRef],
};
