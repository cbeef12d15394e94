import type { Hub } from "./hub.ts";
import type { RateLimits } from "./rate-limits.ts";
import { found, Refusal } from "./refusal.ts";
import type { Repository } from "./repository.ts";
import { APP_ROUTES, listRepositories } from "./routes/apps.ts";
import { CHECK_ROUTES } from "./routes/checks.ts";
import { COMMENT_ROUTES } from "./routes/comments.ts";
import { GIT_OBJECT_ROUTES } from "./routes/git-objects.ts";
import { GIT_REF_ROUTES } from "./routes/git-refs.ts";
import { LABEL_ROUTES } from "./routes/labels.ts";
import { PULL_ROUTES } from "./routes/pulls.ts";
import { REPOSITORY_ROUTES } from "./routes/repositories.ts";
import type { Call, Reply, RepositoryCall, RepositoryRoutes } from "./routes/route.ts";
import { checkAppJwt, grants, reaches } from "./tokens.ts";

export interface Match {
  /** As in GitHub's API description, such as `POST /repos/{owner}/{repo}/pulls`. */
  route: string;
  params: Record<string, string>;
  repository: Repository | undefined;
}

const LIST_REPOSITORIES = "GET /installation/repositories";
const ROUTES: RepositoryRoutes = {
  ...REPOSITORY_ROUTES,
  ...GIT_OBJECT_ROUTES,
  ...GIT_REF_ROUTES,
  ...PULL_ROUTES,
  ...COMMENT_ROUTES,
  ...LABEL_ROUTES,
  ...CHECK_ROUTES,
};
const PATTERNS = [...Object.keys(APP_ROUTES), LIST_REPOSITORIES, ...Object.keys(ROUTES)].map((route) => {
  const group = (_: string, name: string): string => `(?<${name}>${/^(ref|branch)$/.test(name) ? ".+" : "[^/]+"})`;
  return { route, pattern: new RegExp(`^${route.replace(/\{(\w+)\}/g, group)}$`) };
});

export function matchRoute(hub: Hub, method: string, pathname: string): Match | undefined {
  // `/repositories/{id}` is not in the description, but it is where GitHub's own redirects and page links lead.
  const path = pathname
    .replace(/^\/api\/v3/, "")
    .replace(/^\/repositories\/(\d+)/, (_, id) => `/repos/${hub.repositories.get(Number(id))?.fullName ?? "no/such"}`);
  for (const { route, pattern } of PATTERNS) {
    const match = pattern.exec(`${method} ${path}`);
    if (!match) continue;
    const groups = Object.entries(match.groups ?? {});
    const params = Object.fromEntries(groups.map(([name, value]) => [name, decodeURIComponent(value)]));
    return {
      route,
      params,
      repository: params.repo ? hub.findRepository(`${params.owner}/${params.repo}`) : undefined,
    };
  }
  return undefined;
}

/** Authenticates, authorises and carries out one REST call. */
export function dispatch(
  { route, repository }: Match,
  call: Call<never>,
  credential: string,
  limits: RateLimits,
): Reply {
  const appHandler = APP_ROUTES[route];
  if (appHandler) {
    checkAppJwt(call.hub, credential);
    return appHandler(call);
  }
  const token = call.tokens.check(credential);
  const headers = limits.count(token.installation.id, route.startsWith("POST"));
  const reply =
    route === LIST_REPOSITORIES
      ? listRepositories({ ...call, token })
      : dispatchToRepository(route, { ...call, token, repository: found(repository) });
  return { ...reply, headers: { ...headers, ...reply.headers } };
}

function dispatchToRepository(route: string, call: RepositoryCall<never>): Reply {
  const { repository, token, params, url } = call;
  const [permission, handle] = found(ROUTES[route]);
  const level = route.startsWith("GET") ? "read" : "write";
  const isReached = reaches(token, repository);
  if (!isReached && repository.settings.private) throw new Refusal(404, "Not Found");

  if (`${params.owner}/${params.repo}`.toLowerCase() !== repository.fullName.toLowerCase()) {
    const location = url.href.replace(/\/repos\/[^/]+\/[^/?]+/, `/repositories/${repository.id}`);
    throw new Refusal(level === "read" ? 301 : 307, "Moved Permanently", { headers: { location } });
  }
  const isGranted = isReached && permission.split("|").some((name) => grants(token.permissions, name, level));
  if (!isGranted && (level === "write" || repository.settings.private)) {
    const headers = { "x-accepted-github-permissions": permission.replace(/\w+/g, `$&=${level}`).replace("|", "; ") };
    throw new Refusal(403, "Resource not accessible by integration", { headers });
  }
  if (level === "write" && repository.settings.archived)
    throw new Refusal(403, "Repository was archived so is read-only.");
  if (level === "write" && repository.settings.disabled) throw new Refusal(403, "Repository access blocked");
  if (route.includes("/git/") && repository.git.refs.size === 0) throw new Refusal(409, "Git Repository is empty.");
  return handle(call);
}
