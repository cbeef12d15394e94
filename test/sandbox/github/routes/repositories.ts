import { found } from "../refusal.ts";
import { userShape } from "../shapes/accounts.ts";
import { commitShape, repositoryShape } from "../shapes/repository.ts";
import { ok, paged, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

function permissionOf({ hub, repository, params }: RepositoryCall): Reply {
  const login = params.username ?? "";
  const role = repository.roleOf(login);
  const permission = { admin: "admin", maintain: "write", write: "write", triage: "read", read: "read", none: "none" }[
    role
  ];
  return ok({ permission, role_name: role, user: { ...userShape(hub, login), role_name: role } });
}

function rulesFor(call: RepositoryCall): Reply {
  const { repository, params } = call;
  const rules = repository.rules.filter(({ branches }) => branches.test(params.branch ?? ""));
  const source = { ruleset_id: 1, ruleset_source_type: "Repository", ruleset_source: repository.fullName };
  return paged(call, rules, ({ type }) => ({ type, ...source }));
}

function getBranch({ repository, params, url }: RepositoryCall): Reply {
  const commit = commitShape(repository, repository.git.commit(found(repository.head(params.branch))));
  const protection = { protected: false, protection: {}, protection_url: `${url}/protection` };
  return ok({ name: params.branch, commit, _links: { html: repository.webUrl, self: url.href }, ...protection });
}

export const REPOSITORY_ROUTES: RepositoryRoutes = {
  "GET /repos/{owner}/{repo}/branches/{branch}": ["contents", getBranch],
  "GET /repos/{owner}/{repo}": ["metadata", ({ repository }) => ok(repositoryShape(repository))],
  "GET /repos/{owner}/{repo}/collaborators/{username}/permission": ["metadata", permissionOf],
  "GET /repos/{owner}/{repo}/rules/branches/{branch}": ["metadata", rulesFor],
};
