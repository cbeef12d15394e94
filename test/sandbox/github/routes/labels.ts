import { found, invalid, limitLength } from "../refusal.ts";
import { labelShape } from "../shapes/conversations.ts";
import { created, ok, type Reply, type RepositoryCall, type RepositoryRoutes } from "./route.ts";

function findLabel({ repository, params }: RepositoryCall): string {
  return found([...repository.labels].find((name) => name === params.name));
}

function createLabel({ repository, body }: RepositoryCall<{ name: string; description?: string }>): Reply {
  limitLength("Label", "description", body.description, 100);
  if (repository.labels.has(body.name)) throw invalid("Label", { field: "name", code: "already_exists" });
  repository.labels.add(body.name);
  return created(labelShape(repository, body.name));
}

function deleteLabel(call: RepositoryCall): Reply {
  call.repository.labels.delete(findLabel(call));
  return { status: 204 };
}

const EITHER = "issues|pull_requests";

export const LABEL_ROUTES: RepositoryRoutes = {
  "POST /repos/{owner}/{repo}/labels": [EITHER, createLabel],
  "GET /repos/{owner}/{repo}/labels/{name}": [EITHER, (call) => ok(labelShape(call.repository, findLabel(call)))],
  "DELETE /repos/{owner}/{repo}/labels/{name}": [EITHER, deleteLabel],
};
