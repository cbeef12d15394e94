import type { Octokit } from "@octokit/rest";

const TIMEOUT_MS = 30_000;

const ignore = (): void => {};

/** What every Octokit of ours is made with. */
export function clientOptions(apiUrl: string): NonNullable<ConstructorParameters<typeof Octokit>[0]> {
  return {
    baseUrl: apiUrl,
    userAgent: "wikiwright",
    request: { fetch: createTransport(apiUrl) },
    // Callers log what matters; Octokit would print every refusal on the console.
    log: { debug: ignore, info: ignore, warn: ignore, error: ignore },
  };
}

/**
 * A `fetch` that reaches only the configured GitHub, whatever a `Link` header says, and that cannot hang.
 * Redirects to other hosts are safe: `fetch` drops the authorization header on the way.
 */
function createTransport(apiUrl: string): (url: string, options: RequestInit) => Promise<Response> {
  const { origin } = new URL(apiUrl);
  return async (url, options) => {
    if (new URL(url).origin !== origin) throw new Error(`Refused to send a token anywhere but ${origin}`);
    const response = await fetch(url, { ...options, signal: AbortSignal.timeout(TIMEOUT_MS) });
    // Octokit takes a body that is cut short for an empty one, so read it here, where a cut is an error.
    await response.clone().arrayBuffer();
    return response;
  };
}
