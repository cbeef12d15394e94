import { createAppAuth } from "@octokit/auth-app";
import { Octokit } from "@octokit/rest";
import { LRUCache } from "lru-cache";
import type { RetryTime } from "../code/git/remote/connection.ts";
import { type AppEnvironment, githubUrls } from "../config/environment.ts";
import { WikiError } from "../errors.ts";
import { hasStatus, rateLimited, rateLimitWait } from "./errors.ts";
import { type InstallationToken, sendWithToken, whenToRetry } from "./new-token.ts";
import { clientOptions } from "./transport.ts";

/** No client retries by itself, except when GitHub refuses a token that is very new or has expired. */
export interface GitHubAccess {
  appId: number;
  /** Signed as the App itself. */
  app: Octokit;
  /** Can list an installation's repositories, and no more. */
  installation(installationId: number): Octokit;
  /** Can reach this one repository, and no other. */
  repository(installationId: number, repositoryId: number): TokenClient;
  rateLimits: RateLimits;
}

/** Until when, in epoch milliseconds, each installation has to wait. The server keeps them for its runners too. */
interface RateLimits {
  limitedUntil(installationId: number): Promise<number>;
  limitUntil(installationId: number, time: number): Promise<void>;
}

interface TokenClient {
  octokit: Octokit;
  token(): Promise<string>;
  /** For git, after GitHub has refused the token. */
  whenToRetry(): Promise<RetryTime>;
}

interface TokenScope {
  installation_id: number;
  repository_ids?: number[];
  permissions?: { metadata: "read" };
}

/** Leaves a token enough life for a long git fetch. */
const RENEW_BEFORE_MS = 10 * 60_000;
const MAX_TOKENS = 2000;

function rateLimitsInMemory(): RateLimits {
  const times = new Map<number, number>();
  return {
    limitedUntil: async (installationId) => times.get(installationId) ?? 0,
    limitUntil: async (installationId, time) => void times.set(installationId, time),
  };
}

export function createGitHubAccess(environment: AppEnvironment, rateLimits = rateLimitsInMemory()): GitHubAccess {
  const appId = Number(environment.APP_ID);
  const options = clientOptions(githubUrls(environment).api);
  const auth = { appId, privateKey: environment.PRIVATE_KEY };
  const app = new Octokit({ ...options, authStrategy: createAppAuth, auth });

  const tokens = new LRUCache<string, InstallationToken, TokenScope>({
    max: MAX_TOKENS,
    ignoreFetchAbort: true,
    fetchMethod: async (_key, _stale, { context, options: entry }) => {
      const { data } = await app.rest.apps.createInstallationAccessToken({ ...context });
      entry.ttl = Math.max(1, Date.parse(data.expires_at) - Date.now() - RENEW_BEFORE_MS);
      return { value: data.token, issuedAt: Date.now(), wasAccepted: false };
    },
  });

  /** GitHub bans clients that keep asking while rate-limited, so until the wait is over requests fail unsent. */
  async function heedRateLimit<Result>(installationId: number, send: () => Promise<Result>): Promise<Result> {
    const secondsLeft = Math.ceil(((await rateLimits.limitedUntil(installationId)) - Date.now()) / 1000);
    if (secondsLeft > 0) throw new WikiError("github", rateLimited(secondsLeft));
    try {
      return await send();
    } catch (error) {
      const wait = rateLimitWait(error);
      if (wait !== undefined) await rateLimits.limitUntil(installationId, Date.now() + wait * 1000);
      throw error;
    }
  }

  function clientFor(scope: TokenScope): TokenClient {
    const current = (forceRefresh = false): Promise<InstallationToken> =>
      tokens.forceFetch(JSON.stringify(scope), { context: scope, forceRefresh });
    const octokit = new Octokit(options);
    octokit.hook.wrap("request", async (request, endpoint) => {
      const send = (token: InstallationToken) =>
        sendWithToken(token, async () => {
          endpoint.headers.authorization = `token ${token.value}`;
          return request(endpoint);
        });
      const token = await current();
      try {
        return await send(token);
      } catch (error) {
        // The token has expired or been revoked.
        if (!hasStatus(error, 401)) throw error;
        return send(await current(true));
      }
    });
    octokit.hook.wrap("request", (request, endpoint) =>
      heedRateLimit(scope.installation_id, async () => request(endpoint)),
    );
    return {
      octokit,
      token: async () => (await current()).value,
      whenToRetry: async () => whenToRetry(await current()),
    };
  }

  return {
    appId,
    app,
    rateLimits,
    installation: (id) => clientFor({ installation_id: id, permissions: { metadata: "read" } }).octokit,
    repository: (id, repositoryId) => clientFor({ installation_id: id, repository_ids: [repositoryId] }),
  };
}
