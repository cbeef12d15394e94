import type { Installation } from "../installation.ts";
import { type Permissions, timestamp } from "../records.ts";
import { found, Refusal } from "../refusal.ts";
import type { RepositoryState } from "../repository-state.ts";
import { appShape, installationShape } from "../shapes/accounts.ts";
import { repositoryShape } from "../shapes/repository.ts";
import { grants, reaches } from "../tokens.ts";
import { type AppRoutes, type Call, created, ok, paged, type Reply, type TokenCall } from "./route.ts";

interface Narrowing {
  repository_ids?: number[];
  repositories?: string[];
  permissions?: Permissions;
}

function narrow(installation: Installation, body: Narrowing): RepositoryState[] | undefined {
  const wanted = [...(body.repository_ids ?? []), ...(body.repositories ?? [])];
  if (wanted.length === 0) return undefined;
  return wanted.map((key) => {
    const repository = [...installation.repositories].find(({ id, name }) => key === id || key === name);
    if (repository) return repository;
    const message =
      "There is at least one repository that does not exist or is not accessible to the parent installation.";
    throw new Refusal(422, message);
  });
}

function createToken({ hub, tokens, params, body }: Call<Narrowing>): Reply {
  const installation = found(hub.installations.get(Number(params.installation_id)));
  if (installation.isSuspended) throw new Refusal(403, "This installation has been suspended");
  const permissions: Permissions = { metadata: "read", ...(body.permissions ?? installation.permissions) };
  if (!Object.entries(permissions).every(([name, level]) => grants(installation.permissions, name, level))) {
    throw new Refusal(422, "The permissions requested are not granted to this installation.");
  }
  const token = tokens.issue({ installation, permissions, repositories: narrow(installation, body) });
  return created({
    token: token.value,
    expires_at: timestamp(token.expiresAt),
    permissions,
    repository_selection: "selected",
    repositories: token.repositories?.map(repositoryShape),
  });
}

function webhookConfig({ hub }: Call): Reply {
  const { url } = hub.webhooks;
  return ok({
    url: typeof url === "function" ? url() : url,
    content_type: "json",
    secret: "********",
    insecure_ssl: "0",
  });
}

export function listRepositories(call: TokenCall): Reply {
  const reached = [...call.token.installation.repositories].filter((repository) => reaches(call.token, repository));
  return paged(call, reached, repositoryShape, "repositories");
}

export const APP_ROUTES: AppRoutes = {
  "GET /app": ({ hub }) => ok(appShape(hub)),
  "GET /app/hook/config": webhookConfig,
  "GET /app/installations": (call) => paged(call, [...call.hub.installations.values()], installationShape),
  "GET /app/installations/{installation_id}": ({ hub, params }) =>
    ok(installationShape(found(hub.installations.get(Number(params.installation_id))))),
  "GET /repos/{owner}/{repo}/installation": ({ hub, params }) =>
    ok(installationShape(found(hub.findRepository(`${params.owner}/${params.repo}`)?.installation))),
  "POST /app/installations/{installation_id}/access_tokens": createToken,
};
