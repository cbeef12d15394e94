// Only faults from which the App must recover unaided. A monthly spend cap, for one, waits for the operator.
import type { Project } from "../../e2e/support/project.ts";
import type { World } from "../../e2e/support/world.ts";
import type { ClaudeFault } from "../../sandbox/claude/server.ts";
import { DroppedConnection, type GitHubFault } from "../../sandbox/github/faults.ts";
import type { GitHubRequest } from "../../sandbox/github/front-door.ts";
import type { Token, TokenLag } from "../../sandbox/github/tokens.ts";
import type { Life } from "./lives.ts";

interface Target {
  world: World;
  project: Project;
  life: Life;
  position: number;
  /** Settles once the process is dead. */
  kill(): Promise<void>;
}

interface Fault {
  /** Its share of the trials. */
  weight: number;
  isKill?: boolean;
  /** Returns a test of whether it has struck. */
  arm(target: Target): () => boolean;
}

const isForToken = ({ route }: GitHubRequest): boolean => route.endsWith("/access_tokens");

function isLast({ route, body }: GitHubRequest, { lastRequest }: Life): boolean {
  return lastRequest?.test(JSON.stringify(body)) ?? (route.startsWith("PATCH") && body.status === "completed");
}

function onGitHub(fault: GitHubFault, times = 1): Fault["arm"] {
  return ({ world, project, life, position }) => {
    let toSkip = Math.floor(position * life.requests.github);
    function when(request: GitHubRequest): boolean {
      if (request.repositoryId !== project.repository.id) return false;
      if (fault === "expired-token" && isForToken(request)) return false;
      // A life that needs fewer requests than usual is struck at its last.
      if (isLast(request, life)) toSkip = 0;
      return toSkip-- <= 0;
    }
    const rule = world.github.fault(fault, { when, times });
    return () => rule.hits > 0;
  };
}

function onModel(fault: ClaudeFault, times = 1): Fault["arm"] {
  return ({ world, project, life, position }) => {
    let toSkip = Math.floor(position * life.requests.model);
    const rule = world.claude.fault(fault, { when: (request) => project.isMyPrompt(request) && toSkip-- <= 0, times });
    return () => rule.hits > 0;
  };
}

/** As from a gateway that has no tools. */
function refuseTools({ world, project }: Target): () => boolean {
  const rule = world.claude.fault(
    { status: 400, message: "Tool use is not supported." },
    { when: (request) => project.isMyPrompt(request) && request.body.tools.length > 0, times: Infinity },
  );
  return () => rule.hits > 0;
}

/** The repository's token expires, and the next is refused at first for being too new. */
function lagNewToken(service: "api" | "git", status?: TokenLag["status"]): Fault["arm"] {
  return ({ world: { github }, project: { repository } }) => {
    const own = (): Token[] => github.tokens.issued.filter(({ repositories }) => repositories?.includes(repository));
    const isStruck = (): boolean => own().some(({ lag }) => (lag[service] ?? 2) < 2);
    const after = (): unknown => Object.assign(own().at(-1)?.lag ?? {}, { [service]: 2, status });
    const when = (request: GitHubRequest): boolean =>
      request.repositoryId === repository.id && isForToken(request) && !isStruck();
    for (const { value } of own()) github.tokens.expire(value);
    github.fault({ after }, { when, times: Infinity });
    return isStruck;
  };
}

function killBeforeRequest(target: Target): () => boolean {
  const before = (): Promise<never> => target.kill().then(() => Promise.reject(new DroppedConnection()));
  return onGitHub({ before })(target);
}

export const FAULTS = {
  "GitHub: 500": { weight: 2, arm: onGitHub({ status: 500 }) },
  "GitHub: 500 twice": { weight: 2, arm: onGitHub({ status: 500 }, 2) },
  "GitHub: dropped connection": { weight: 2, arm: onGitHub("dropped") },
  "GitHub: 502 after the write": { weight: 3, arm: onGitHub("lost-answer") },
  "GitHub: dropped after the write": { weight: 3, arm: onGitHub("dropped-answer") },
  "GitHub: expired token": { weight: 2, arm: onGitHub("expired-token") },
  "GitHub: new token gets 401": { weight: 1, arm: lagNewToken("api", 401) },
  "GitHub: new token gets 403": { weight: 1, arm: lagNewToken("api", 403) },
  "GitHub: new token refused by git": { weight: 1, arm: lagNewToken("git") },
  "GitHub: primary rate limit": { weight: 2, arm: onGitHub({ rateLimit: "primary", seconds: 2 }) },
  "GitHub: secondary rate limit": { weight: 2, arm: onGitHub({ rateLimit: "secondary", seconds: 2 }) },
  "model: overloaded": { weight: 1, arm: onModel("overloaded") },
  // More than the run itself retries, so that the job goes back to the queue.
  "model: overloaded three times": { weight: 2, arm: onModel("overloaded", 3) },
  "model: overloaded mid-stream": { weight: 1, arm: onModel("overloaded-mid-stream") },
  "model: cut stream": { weight: 1, arm: onModel("cut") },
  "model: unfinished stream": { weight: 1, arm: onModel("unfinished") },
  "model: 429": { weight: 1, arm: onModel({ status: 429, retryAfter: 1 }) },
  "model: default retired": { weight: 1, arm: onModel({ status: 404, message: "model: claude-sonnet-4-6" }) },
  "model: tools refused": { weight: 1, arm: refuseTools },
  "kill -9 before a request": { weight: 3, isKill: true, arm: killBeforeRequest },
  "kill -9 after a request": { weight: 3, isKill: true, arm: (target) => onGitHub({ after: target.kill })(target) },
  "kill -9 mid-stream": { weight: 3, isKill: true, arm: (target) => onModel(target.kill)(target) },
} satisfies Record<string, Fault>;

export type FaultName = keyof typeof FAULTS;

export function isKill(name: FaultName): boolean {
  return "isKill" in FAULTS[name];
}
