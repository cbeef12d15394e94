import nock from "nock";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { readEnvironment } from "../../src/config/environment.ts";
import { createGitHubAccess } from "../../src/github/access.ts";
import { explainGitHubError } from "../../src/github/errors.ts";
import { findPullRequest } from "../../src/github/pull-request.ts";
import { findRepository } from "../../src/github/repository.ts";
import { appPrivateKey } from "../sandbox/github/tokens.ts";

const API = "https://api.github.test";
const environment = { ...readEnvironment({ GITHUB_API_URL: API }), APP_ID: "1", PRIVATE_KEY: appPrivateKey() };
const at = { owner: "acme", repo: "tool" };

function mint(token: string, minutes = 60) {
  const expires_at = new Date(Date.now() + minutes * 60_000).toISOString();
  return nock(API)
    .post("/app/installations/7/access_tokens", { repository_ids: [42] })
    .reply(201, { token, expires_at });
}

const client = () => createGitHubAccess(environment).repository(7, 42);
const failureOf = (request: Promise<unknown>) => request.then(() => expect.unreachable(), explainGitHubError);

beforeEach(() => nock.disableNetConnect());
afterEach(() => {
  const unused = nock.pendingMocks();
  nock.cleanAll();
  vi.useRealTimers();
  expect(unused).toEqual([]);
});

describe("tokens", () => {
  it("asks once for a token narrowed to the repository, and shares it with git", async () => {
    mint("first");
    nock(API).matchHeader("authorization", "token first").get("/repos/acme/tool").twice().reply(200, {});
    const { octokit, token } = client();
    await Promise.all([octokit.rest.repos.get(at), octokit.rest.repos.get(at)]);
    expect(await token()).toBe("first");
  });

  it("renews a token that is about to expire", async () => {
    mint("short", 5);
    mint("long");
    const { token } = client();
    expect(await token()).toBe("short");
    await vi.waitFor(async () => expect(await token()).toBe("long"), { timeout: 60_000 });
  });

  it("replaces an old token that is refused, but only once", async () => {
    mint("old");
    mint("new");
    const { octokit, token } = client();
    await token();
    const refuseLater = () => {
      vi.setSystemTime(Date.now() + 120_000);
      return {};
    };
    nock(API).matchHeader("authorization", "token old").get("/repos/acme/tool").reply(401, refuseLater);
    nock(API).matchHeader("authorization", "token new").get("/repos/acme/tool").reply(401, refuseLater);
    expect(await failureOf(octokit.rest.repos.get(at))).toMatchObject({ retryAfterSeconds: 5 });
  });

  it("does not follow a Link header to another host", async () => {
    mint("secret");
    nock(API).get("/repos/acme/tool/pulls").reply(200, [], { link: '<https://elsewhere.test/page2>; rel="next"' });
    const { octokit } = client();
    await expect(octokit.paginate(octokit.rest.pulls.list, at)).rejects.toThrow(/Refused to send a token/);
  });

  it.each([
    ["https://github.test/acme/tool.git", true],
    ["https://github.test.elsewhere.test/acme/tool.git", false],
    ["http://github.test/acme/tool.git", false],
  ])("gives git a token for %s: %s", async (clone_url, hasToken) => {
    mint("secret");
    const repositories = [{ id: 42, name: "tool", owner: { login: "acme" }, clone_url }];
    nock(API).get("/installation/repositories").query(true).reply(200, { total_count: 1, repositories });
    const github = createGitHubAccess(environment);
    const repository = await findRepository({ installationId: 7, repositoryId: 42 }, { github, environment });
    expect(repository?.gitToken !== undefined).toBe(hasToken);
  });
});

describe("trouble", () => {
  const NOW = 1_800_000_000;
  const spent = { "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(NOW + 900) };

  it.each([
    ["retry-after before the reset", 403, "Limit", { ...spent, "retry-after": "17" }, 17],
    ["the reset", 403, "Limit", spent, 900],
    ["a secondary limit with no header", 403, "You have exceeded a secondary rate limit", {}, 60],
    ["a bare 429", 429, "Slow down", {}, 60],
    ["an outage", 502, "Bad gateway", {}, 5],
    ["a missing permission", 403, "Resource not accessible", { ...spent, "x-ratelimit-remaining": "9" }, undefined],
    ["a validation error", 422, "Validation Failed", {}, undefined],
  ])("waits as %s asks, and never repeats the write", async (_name, status, message, headers, seconds) => {
    vi.useFakeTimers({ now: (NOW - 120) * 1000, toFake: ["Date"] });
    mint("secret");
    const { octokit, token } = client();
    await token();
    vi.setSystemTime(NOW * 1000);
    nock(API).post("/repos/acme/tool/issues/1/comments").reply(status, { message }, headers);
    const error = await failureOf(octokit.rest.issues.createComment({ ...at, issue_number: 1, body: "Hi" }));
    expect(error).toMatchObject({ code: "github", retryAfterSeconds: seconds });
    expect(error.message).not.toContain("secret");
  });

  it("sends nothing for an installation until its rate limit has passed", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    mint("token");
    nock(API).get("/repos/acme/tool").reply(429, {}, { "retry-after": "30" });
    const { octokit } = client();
    await failureOf(octokit.rest.repos.get(at));
    vi.advanceTimersByTime(20_000);
    expect(await failureOf(octokit.rest.repos.get(at))).toMatchObject({ retryAfterSeconds: 10 });

    vi.advanceTimersByTime(10_000);
    nock(API).get("/repos/acme/tool").reply(200, { id: 42 });
    expect((await octokit.rest.repos.get(at)).data.id).toBe(42);
  });
});

it("does not take a fork's pull request from a branch of the same name for ours", async () => {
  mint("token");
  const pull = (number: number, state: string, repo: object | null) => ({
    number,
    state,
    base: { ref: "main" },
    head: { ref: "wikiwright-update", repo },
  });
  const pulls = [pull(9, "open", { id: 43 }), pull(8, "open", null), pull(3, "closed", { id: 42 })];
  nock(API).get("/repos/acme/tool/pulls").query(true).reply(200, pulls);
  const found = await findPullRequest({ id: 42, at, api: client().octokit.rest });
  expect(found).toMatchObject({ number: 3, status: "closed" });
});
