import { execFile } from "node:child_process";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { promisify } from "node:util";
import { createAppAuth } from "@octokit/auth-app";
import { Octokit } from "@octokit/rest";
import { verify } from "@octokit/webhooks-methods";
import { afterAll, afterEach, describe, expect, it, onTestFinished } from "vitest";
import { listen } from "../http.ts";
import { GIT_ENVIRONMENT } from "./git/command.ts";
import { responseProblems } from "./openapi.ts";
import { startGitHub } from "./server.ts";

const github = await startGitHub();
const common = { baseUrl: github.environment.GITHUB_API_URL, log: { ...console, debug() {}, info() {}, error() {} } };
const auth = { appId: github.app.id, privateKey: github.environment.PRIVATE_KEY };
const app = new Octokit({ ...common, authStrategy: createAppAuth, auth }).rest.apps;

afterEach(() => expect(github.violations.splice(0)).toEqual([]));
afterAll(() => github.close());

async function setUp(options = {}, narrowing = {}) {
  const repository = github.createRepository({ files: { "README.md": "One\n", "src/é.ts": "1\n" }, ...options });
  const request = { installation_id: github.install(repository).id, repository_ids: [repository.id], ...narrowing };
  const { token } = (await app.createInstallationAccessToken(request)).data;
  const octokit = new Octokit({ ...common, auth: token });
  const call = async (route, parameters = {}) => {
    const url = route.replace(" ", ` /repos/${repository.fullName}`);
    return (await octokit.request(url, parameters)).data;
  };
  return { repository, token, octokit, call };
}

const refused = (promise, status) => expect(promise).rejects.toMatchObject({ status });

describe("git data", () => {
  it.each(["sha1", "sha256"])("writes %s objects that git finds sound, and serves them by id", async (objectFormat) => {
    const { repository, token, call } = await setUp({ objectFormat });
    const file = { path: "src.d/WIKI.md", mode: "100644", content: "Hi" };
    const tree = await call("POST /git/trees", { base_tree: repository.head(), tree: [file] });
    const commit = await call("POST /git/commits", { message: "Add", tree: tree.sha, parents: [repository.head()] });
    await call("POST /git/refs", { ref: "refs/heads/wiki", sha: commit.sha });
    repository.git.run("fsck", "--strict");
    expect((await call("GET /branches/wiki")).commit.sha).toBe(commit.sha);
    expect(commit.verification.verified).toBe(true);
    expect((await call("POST /git/trees", { tree: [file] })).tree).toHaveLength(1);

    const dir = await mkdtemp(join(tmpdir(), "wikiwright-fetch-"));
    onTestFinished(() => rm(dir, { recursive: true }));
    const env = { ...GIT_ENVIRONMENT, GIT_TERMINAL_PROMPT: "0" };
    const git = (...args) => promisify(execFile)("git", args, { cwd: dir, env });
    const url = repository.cloneUrl.replace("//", `//x-access-token:${token}@`);
    await git("init", "--bare", `--object-format=${objectFormat}`);
    await expect(git("ls-remote", repository.cloneUrl)).rejects.toThrow();
    await git("fetch", "--depth=1", "--filter=blob:limit=1m", url, commit.sha);
    expect((await git("show", `${commit.sha}:src/é.ts`)).stdout).toBe("1\n");
    github.tokens.expire(token);
    await expect(git("ls-remote", url)).rejects.toThrow();
  });

  it("refuses a lost race, a blocked name, a rule, a lock, a workflow change and an archive", async () => {
    const { repository, call } = await setUp();
    const first = repository.head();
    const theirs = repository.push({ a: "1" }, { branch: "x/y" });
    const ours = repository.push({ ".github/workflows/ci.yml": "1" });
    const force = () => call("PATCH /git/refs/heads/x/y", { sha: ours, force: true });
    await refused(call("PATCH /git/refs/heads/x/y", { sha: ours }), 422);
    await refused(call("POST /git/refs", { ref: "refs/heads/x", sha: first }), 422);
    repository.rules = [{ type: "non_fast_forward", branches: /^x/ }];
    await refused(force(), 422);
    expect(await call("GET /rules/branches/x/y")).toMatchObject([{ type: "non_fast_forward" }]);
    Object.assign(repository, { rules: [], guardsWorkflows: true });
    await refused(force(), 403);
    repository.lockedBranches.add("x/y");
    await refused(call("DELETE /git/refs/heads/x/y"), 422);
    repository.setArchived(true);
    await refused(call("POST /git/blobs", { content: "" }), 403);
    expect((await call("GET /git/ref/heads/x/y")).object.sha).toBe(theirs);
    await refused((await setUp({ files: undefined })).call("GET /git/ref/heads/main"), 409);
  });
});

describe("pull requests", () => {
  async function withPull() {
    const { repository, call } = await setUp();
    repository.push({ "README.md": "Two\n" }, { branch: "wiki" });
    const open = () => call("POST /pulls", { title: "Wiki", head: "wiki", base: "main" });
    await open();
    return { repository, call, open, pull: repository.pulls[0] };
  }

  it.each([
    ["merge", 2, "5"],
    ["squash", 1, "3"],
    ["rebase", 1, "4"],
  ])("can %s", async (method, parents, commits) => {
    const { repository, call, pull } = await withPull();
    repository.push({ second: "2" }, { branch: "wiki" });
    repository.push({ other: "1" });
    expect(repository.git.commit(repository.merge(pull, method)).parents).toHaveLength(parents);
    expect(repository.git.run("rev-list", "--count", "main")).toBe(commits);
    expect(["README.md", "second", "other"].map((path) => repository.read(path))).toEqual(["Two\n", "2", "1"]);
    expect(await call("GET /pulls", { state: "closed" })).toMatchObject([{ merged_at: expect.any(String) }]);
    expect(await call("GET /pulls/1/commits")).toHaveLength(2);
  });

  it("learn of a conflict late, exist once, and close when reset to their base", async () => {
    const { repository, call, open, pull } = await withPull();
    const head = repository.push({ "README.md": "Three\n" });
    expect([(await call("GET /pulls/1")).mergeable, (await call("GET /pulls/1")).mergeable]).toEqual([null, false]);
    repository.laggingPullLists = 1;
    expect(await call("GET /pulls")).toEqual([]);
    await refused(open(), 422);
    await refused(call("PATCH /pulls/1", { body: "x".repeat(65_537) }), 422);
    await call("PATCH /git/refs/heads/wiki", { sha: head, force: true });
    expect(pull.state).toBe("closed");
  });

  it("take labels, reviewers, replies and reactions", async () => {
    const { repository, call, pull } = await withPull();
    const { id } = repository.reviewComment(pull, "Why?", { path: "README.md", start: 1 });
    const reply = await call(`POST /pulls/1/comments/${id}/replies`, { body: "Because" });
    await refused(call(`POST /pulls/1/comments/${reply.id}/replies`, { body: "Deeper" }), 422);
    await call(`POST /pulls/comments/${id}/reactions`, { content: "eyes" });
    await refused(call(`POST /issues/comments/${id}/reactions`, { content: "eyes" }), 404);
    await call("POST /issues/1/labels", { labels: ["docs"] });
    await call("POST /pulls/1/requested_reviewers", { reviewers: ["maintainer"] });
    expect(await call("GET /pulls/1/comments")).toMatchObject([{ id }, { in_reply_to_id: id }]);
    expect(await call("GET /issues/1")).toMatchObject({ labels: [{ name: "docs" }] });
    expect(await call("GET /collaborators/stranger/permission")).toMatchObject({ permission: "none" });
  });
});

describe("the server", () => {
  it("counts a check run's output in bytes", async () => {
    const { repository, call } = await setUp();
    const { id } = await call("POST /check-runs", { name: "Wiki", head_sha: repository.head() });
    await refused(call(`PATCH /check-runs/${id}`, { output: { title: "T", summary: "é".repeat(40_000) } }), 422);
    await call(`PATCH /check-runs/${id}`, { conclusion: "neutral" });
    expect((await call("GET /commits/main/check-runs")).check_runs).toMatchObject([{ status: "completed" }]);
  });

  it("holds a token to its repository and permissions, and follows a rename", async () => {
    const { repository, octokit, call } = await setUp({}, { permissions: { contents: "read" } });
    const other = (await setUp()).repository;
    await refused(octokit.request(`GET /repos/${other.fullName}`), 404);
    await refused(call("POST /git/blobs", { content: "" }), 403);
    expect((await octokit.rest.apps.listReposAccessibleToInstallation()).data.total_count).toBe(1);
    expect((await app.listInstallations()).data).toHaveLength((await app.getAuthenticated()).data.installations_count);
    const oldName = repository.fullName;
    repository.rename("renamed");
    expect((await octokit.request(`GET /repos/${oldName}`)).data.name).toBe("renamed");
  });

  it("pages, and can lose the answer to a write that took effect", async () => {
    const { repository, octokit, call } = await setUp();
    const issue = repository.openIssue();
    for (let count = 0; count < 64; count++) repository.comment(issue, "Hello");
    github.fault("lost-answer");
    await refused(call("POST /issues/1/comments", { body: "Once" }), 502);
    expect(await call("GET /issues/1/comments")).toHaveLength(30);
    expect(await octokit.paginate(`GET /repos/${repository.fullName}/issues/1/comments`)).toHaveLength(65);
  });

  it("signs its webhooks", async () => {
    const receiver = await listen(async (request, response) => {
      const isSigned = await verify(
        github.webhooks.secret,
        await text(request),
        request.headers["x-hub-signature-256"],
      );
      response.writeHead(isSigned ? 200 : 400).end();
    });
    onTestFinished(receiver.close);
    const { repository } = await setUp();
    github.webhooks.url = receiver.url;
    const [push] = github.webhooks.lose(() => repository.push({ a: "1" }));
    expect([await github.webhooks.deliver(push), await github.webhooks.deliver(push, "wrong")]).toEqual([200, 400]);
  });

  it("notices departures from the API description, in both directions", async () => {
    const { call } = await setUp();
    await refused(call("POST /pulls", { head: "a", bse: "main" }), 422);
    expect(github.violations.splice(0).join()).toMatch(/unknown field bse.*required property 'base'/);
    expect(responseProblems("GET /repos/{owner}/{repo}", 200, { id: 1 })).toHaveLength(1);
  });
});
