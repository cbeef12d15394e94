import type { IncomingMessage, ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { sendJson } from "../http.ts";
import { Rules } from "../rules.ts";
import { DroppedConnection, type GitHubFault, strikeAfter, strikeBefore } from "./faults.ts";
import type { Hub } from "./hub.ts";
import { requestProblems, responseProblems } from "./openapi.ts";
import type { RateLimits } from "./rate-limits.ts";
import { Refusal } from "./refusal.ts";
import { dispatch, matchRoute } from "./router.ts";
import { authoriseFetch, basicPassword, GIT_PATH, serveFetch } from "./smart-http.ts";
import { Tokens } from "./tokens.ts";

export interface GitHubRequest {
  /** The operation, such as `POST /repos/{owner}/{repo}/pulls`; `git` for a request of a fetch. */
  route: string;
  path: string;
  body: Record<string, unknown>;
  /** The repository it concerns, also when it asks for a token narrowed to one. */
  repositoryId: number | undefined;
  /** Undefined until it is answered. */
  status: number | undefined;
}

/** Records each request, strikes it with any fault that is due, and holds both sides to the API description. */
export class FrontDoor {
  readonly requests: GitHubRequest[] = [];
  readonly violations: string[] = [];
  readonly faults = new Rules<GitHubRequest, GitHubFault>("oldest first");
  readonly tokens = new Tokens();
  readonly #hub: Hub;
  readonly #limits: RateLimits;
  readonly #validates: boolean;

  constructor(hub: Hub, limits: RateLimits, validates: boolean) {
    this.#hub = hub;
    this.#limits = limits;
    this.#validates = validates;
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const url = new URL(request.url ?? "/", this.#hub.url);
    const bytes = await buffer(request);
    const record: GitHubRequest = {
      route: "git",
      path: url.pathname,
      body: {},
      repositoryId: undefined,
      status: undefined,
    };
    this.requests.push(record);
    try {
      if (GIT_PATH.test(url.pathname)) await this.#fetch(record, request, bytes, response);
      else await this.#call(record, request, { url, json: bytes.toString() }, response);
    } catch (error) {
      if (error instanceof DroppedConnection) return void response.destroy();
      if (!(error instanceof Refusal)) throw error;
      sendJson(response, error.status, error.body, error.headers);
    }
    record.status = response.statusCode;
  }

  async #fetch(record: GitHubRequest, request: IncomingMessage, body: Buffer, response: ServerResponse): Promise<void> {
    const repository = this.#hub.findRepository(GIT_PATH.exec(record.path)?.groups?.fullName ?? "");
    const password = basicPassword(request.headers.authorization ?? "");
    record.repositoryId = repository?.id;
    const fault = this.faults.take(record);
    // The REST limits and their 403 do not apply to git, which is throttled with a plain 429.
    if (typeof fault === "object" && "rateLimit" in fault) throw new Refusal(429, "Too Many Requests");
    await strikeBefore(fault, () => this.tokens.expire(password));
    const { git } = authoriseFetch(repository, this.tokens, password);
    await strikeAfter(fault);
    if (!response.destroyed) serveFetch(git, request, body, response);
  }

  async #call(
    record: GitHubRequest,
    { method = "GET", headers }: IncomingMessage,
    { url, json }: { url: URL; json: string },
    response: ServerResponse,
  ): Promise<void> {
    const match = matchRoute(this.#hub, method, url.pathname);
    const body = JSON.parse(json || "{}");
    const route = match?.route ?? `${method} ${url.pathname}`;
    Object.assign(record, { route, body, repositoryId: match?.repository?.id ?? body.repository_ids?.[0] });
    if (!match) {
      this.#note(route, ["the sandbox has no such operation"]);
      throw new Refusal(404, "Not Found");
    }
    if (!headers["user-agent"]) throw new Refusal(403, "Please make sure your request has a User-Agent header");
    const query = Object.fromEntries(url.searchParams);
    const problems = this.#validates ? requestProblems(route, query, body) : [];
    this.#note(`request ${route}`, problems);
    if (problems.length > 0) throw new Refusal(422, `Invalid request.\n\n${problems.join("\n")}`);

    const credential = headers.authorization?.replace(/^(token|bearer) /i, "") ?? "";
    const fault = this.faults.take(record);
    await strikeBefore(fault, () => this.tokens.expire(credential));
    const call = { hub: this.#hub, tokens: this.tokens, url, params: match.params, query, body: body as never };
    const reply = dispatch(match, call, credential, this.#limits);
    if (this.#validates) this.#note(`answer to ${route}`, responseProblems(route, reply.status, reply.body));
    await strikeAfter(fault);
    sendJson(response, reply.status, reply.body, reply.headers);
  }

  #note(subject: string, problems: string[]): void {
    this.violations.push(...problems.map((problem) => `${subject}: ${problem}`));
  }
}
