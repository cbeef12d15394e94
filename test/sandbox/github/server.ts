import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { listen } from "../http.ts";
import { createHold, type Hold, type Rule, type RuleOptions } from "../rules.ts";
import type { GitHubFault } from "./faults.ts";
import { FrontDoor, type GitHubRequest } from "./front-door.ts";
import { Hub } from "./hub.ts";
import { type Limits, RateLimits } from "./rate-limits.ts";
import type { App } from "./records.ts";
import { appPrivateKey, type Tokens } from "./tokens.ts";
import { Webhooks } from "./webhooks.ts";

export interface GitHubOptions {
  app?: Partial<App>;
  limits?: Partial<Limits>;
  /** Hold requests and answers to GitHub's API description. Benchmarks turn it off. */
  validate?: boolean;
}

export interface GitHub extends Pick<Hub, "url" | "app" | "bot" | "webhooks" | "createRepository" | "install"> {
  /** The settings that point a client, or the App, at this server. */
  environment: { APP_ID: string; PRIVATE_KEY: string; WEBHOOK_SECRET: string; GITHUB_API_URL: string };
  requests: GitHubRequest[];
  /** Where a request or an answer departed from GitHub's API description. Tests expect none. */
  violations: string[];
  tokens: Tokens;
  /** Faults queue up, and each strikes once unless `times` says otherwise. */
  fault(fault: GitHubFault, options?: RuleOptions<GitHubRequest>): Rule;
  /** Stops the next matching request before it is carried out. */
  hold(options?: RuleOptions<GitHubRequest>): Hold;
  close(): Promise<void>;
}

const DEFAULT_APP: App = {
  id: 4711,
  slug: "wikiwright",
  permissions: { metadata: "read", contents: "write", pull_requests: "write", issues: "write", checks: "write" },
  events: [
    "push",
    "pull_request",
    "issue_comment",
    "pull_request_review_comment",
    "check_run",
    "check_suite",
    "repository",
  ],
};

export async function startGitHub({ app, limits = {}, validate = true }: GitHubOptions = {}): Promise<GitHub> {
  const dir = await mkdtemp(join(tmpdir(), "wikiwright-github-"));
  const webhooks = new Webhooks();
  const hub = new Hub({ ...DEFAULT_APP, ...app }, webhooks, dir);
  const door = new FrontDoor(hub, new RateLimits(limits), validate);
  const server = await listen((request, response) => door.handle(request, response));
  hub.url = server.url;

  return {
    url: hub.url,
    app: hub.app,
    bot: hub.bot,
    webhooks,
    environment: {
      APP_ID: String(hub.app.id),
      PRIVATE_KEY: appPrivateKey(),
      WEBHOOK_SECRET: webhooks.secret,
      GITHUB_API_URL: `${hub.url}/api/v3`,
    },
    requests: door.requests,
    violations: door.violations,
    tokens: door.tokens,
    createRepository: (options) => hub.createRepository(options),
    install: (...repositories) => hub.install(...repositories),
    fault: (fault, options = {}) => door.faults.add(fault, options),
    hold(options = {}) {
      const hold = createHold();
      door.faults.add({ before: hold.wait }, options);
      return hold;
    },
    async close() {
      webhooks.url = undefined;
      await server.close();
      await rm(dir, { recursive: true, force: true, maxRetries: 3 });
    },
  };
}
