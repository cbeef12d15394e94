import { userShape } from "../shapes/accounts.ts";
import { repositoryShape } from "../shapes/repository.ts";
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

export const REPOSITORY_ROUTES: RepositoryRoutes = {
  "GET /repos/{owner}/{repo}": ["metadata", ({ repository }) => ok(repositoryShape(repository))],
  "GET /repos/{owner}/{repo}/collaborators/{username}/permission": ["metadata", permissionOf],
  "GET /repos/{owner}/{repo}/rules/branches/{branch}": ["metadata", rulesFor],
};
