import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { createGitHubAccess } from "../../../src/github/access.ts";
import { startJobs } from "../../../src/workers/index.ts";
import { openNotes } from "../../../src/workers/notes.ts";
import { describeSettings } from "../../../src/workers/resume.ts";
import { BACKENDS } from "../../database/backends.ts";
import { result, useStore } from "../../queue/harness.ts";
import { type GitHub, startGitHub } from "../../sandbox/github/server.ts";

const LISTING = "GET /installation/repositories";

describe.each(BACKENDS)("on %s", (backend) => {
  const harness = useStore(backend);
  let github: GitHub;
  let repositories = new Map();

  beforeEach(async () => {
    github = await startGitHub({ validate: false });
    repositories = new Map();
  });
  afterEach(() => github.close());

  /** Each is pushed to more recently than the one before. */
  function create(count, options = {}) {
    return Array.from({ length: count }, () => {
      const repository = github.createRepository({ files: { "README.md": "# Hi\n" }, ...options });
      repository.pushedAt = new Date(Date.UTC(2024, 0, 1, 0, repositories.size)).toISOString();
      repositories.set(repository.id, repository);
      return repository;
    });
  }

  /** Starts the jobs as a server does, waits until they are idle, and gives the ids of the repositories that were run. */
  async function restart(settings = {}, run = async () => {}) {
    const ran = [];
    async function runRepository({ repositoryId }, services) {
      ran.push(repositoryId);
      return result({ commit: repositories.get(repositoryId).head(), ...(await run(services)) });
    }
    const access = createGitHubAccess(readEnvironment(github.environment));
    const context = harness.context(settings, { github: access });
    const jobs = await startJobs(context, { runRepository, stop() {} });
    await harness.idle();
    await jobs.stop(0);
    return ran.toSorted();
  }

  const idsOf = (list) => list.map((repository) => repository.id).toSorted();
  const knownIds = async () => idsOf(await harness.rows("SELECT id FROM repositories"));
  const routes = () => github.requests.map(({ route }) => route).filter((route) => !route.includes("access_tokens"));

  test("of 120 new repositories only the most active start, then and at later starts", async () => {
    const plain = [...create(117, { files: undefined }), ...create(3)];
    const others = [...create(1, { settings: { fork: true } }), ...create(1, { settings: { archived: true } })];
    github.install(...plain, ...others);
    expect(await restart({ WIKI_INSTALL_LIMIT: "3" })).toEqual(idsOf(plain.slice(-3)));
    expect(routes()).toEqual(["GET /app/installations", LISTING, LISTING]);
    expect(await restart({ WIKI_INSTALL_LIMIT: "3" })).toEqual([]);
  });

  test("a large install event is left to a listing, and a small one needs none", async () => {
    const settings = { WIKI_INSTALL_LIMIT: "2" };
    await harness.save({ kind: "installed", installationId: 7, repositoryIds: [1, 2, 3] }, settings);
    expect(await harness.store.queue.counts()).toMatchObject([{ queue: "listings", jobs: 1 }]);
    await harness.save({ kind: "installed", installationId: 8, repositoryIds: [4, 5] }, settings);
    await harness.save({ kind: "changed", installationId: 7, repositoryId: 1 });
    expect(await harness.waitingIds()).toEqual([4, 5]);
  });

  test("a missed push starts a run, and a push to another branch does not", async () => {
    const [pushed, branched, quiet] = create(3);
    github.install(pushed, branched, quiet);
    await restart();
    await harness.rows("UPDATE repositories SET last_run_at = now() - interval '2 days'");
    pushed.push({ "a.txt": "a" });
    branched.push({ "a.txt": "a" }, { branch: "feature" });
    github.requests.length = 0;
    expect(await restart()).toEqual([pushed.id]);
    expect(routes().filter((route) => route.includes("/branches/"))).toHaveLength(2);
  });

  test("a push that the listing does not show yet is caught on a busy repository", async () => {
    const [repository] = create(1);
    github.install(repository);
    await restart();
    const { pushedAt } = repository;
    repository.push({ "a.txt": "a" });
    repository.pushedAt = pushedAt;
    expect(await restart()).toEqual([repository.id]);
  });

  test("a run that never learns the head is not started again for the same one", async () => {
    const [repository] = create(1);
    github.install(repository);
    await restart();
    repository.push({ "a.txt": "a" });
    const paused = async () => ({ outcome: "skipped", commit: undefined });
    expect(await restart({}, paused)).toEqual([repository.id]);
    expect(await restart({}, paused)).toEqual([]);
  });

  test("a failed run that would cost again is not repeated until the installation's access changes", async () => {
    const [repository] = create(1);
    const installation = github.install(repository);
    await restart({}, async ({ records, environment }) => {
      const stopped = { commit: repository.head(), isFinal: true, settings: describeSettings(environment) };
      await openNotes(records.notes).set("stopped", stopped);
      return { outcome: "failed" };
    });
    expect(await restart()).toEqual([]);
    await harness.save({ kind: "installed", installationId: installation.id });
    expect(await restart()).toEqual([repository.id]);
  });

  test("a repository that was held back starts only when its default branch has moved", async () => {
    const [pushed, branched] = create(2);
    branched.pushedAt = new Date(Date.now() + 60_000).toISOString();
    github.install(pushed, branched);
    expect(await restart({ WIKI_INSTALL_LIMIT: "0" })).toEqual([]);
    pushed.push({ "a.txt": "a" });
    branched.push({ "a.txt": "a" }, { branch: "feature" });
    expect(await restart({ WIKI_INSTALL_LIMIT: "0" })).toEqual([pushed.id]);
  });

  test("what was removed or uninstalled meanwhile is forgotten", async () => {
    const [kept, removed] = create(2);
    const installations = [github.install(kept, removed), github.install(...create(1, { owner: "other" }))];
    await restart();
    installations[0].remove(removed);
    installations[1].uninstall();
    await restart();
    expect(await knownIds()).toEqual([kept.id]);
  });

  test.each([
    ["GET /app/installations", { status: 500, headers: { "retry-after": "3600" } }],
    [LISTING, { status: 404 }],
    [LISTING, { rateLimit: "primary", seconds: 3600 }],
  ])("nothing is forgotten when %s fails with %j", async (failing, fault) => {
    const all = create(2);
    github.install(...all);
    await restart();
    github.fault(fault, { when: ({ route }) => route === failing });
    await restart();
    expect(await knownIds()).toEqual(idsOf(all));
  });

  test("nothing is forgotten when the list shifts between its pages", async () => {
    const all = create(102, { files: undefined });
    const installation = github.install(...all);
    await restart({ WIKI_INSTALL_LIMIT: "0" });
    github.fault({ after: () => installation.remove(all[0]) }, { when: ({ route }) => route === LISTING });
    await restart({ WIKI_INSTALL_LIMIT: "0" });
    expect(await knownIds()).toEqual(idsOf(all));
  });

  test("a suspension keeps the records and drops the waiting run, which comes back when it ends", async () => {
    const [repository] = create(1);
    const installation = github.install(repository);
    await restart();
    await harness.push(repository.id, { installationId: installation.id, WIKI_DEBOUNCE_SECONDS: "3600" });
    installation.suspend();
    expect(await restart()).toEqual([]);
    expect([await knownIds(), await harness.waitingIds()]).toEqual([[repository.id], []]);
    installation.unsuspend();
    expect(await restart()).toEqual([repository.id]);
  });

  test("an owner who is not allowed is not even listed", async () => {
    github.install(...create(1, { owner: "stranger" }));
    expect(await restart({ WIKI_ALLOWED_OWNERS: "acme" })).toEqual([]);
    expect(routes()).toEqual(["GET /app/installations"]);
  });

  test("the next reconciliation is booked", async () => {
    await restart({ WIKI_RECONCILE_SECONDS: "7200" });
    expect(await harness.store.queue.counts()).toMatchObject([
      { queue: "listings", state: "scheduled", jobs: 1, longestWaitSeconds: expect.closeTo(-7200, -3) },
    ]);
  });

  test("work that a spend limit held back resumes when the operator changes the limit", async () => {
    const [repository] = create(1);
    github.install(repository);
    const overspend = ({ records }) =>
      records
        .budget("run")
        .reserve(7)
        .catch(() => {});
    await restart({}, overspend);
    expect(await restart({}, overspend)).toEqual([]);
    expect(await restart({ WIKI_MAX_RUN_USD: "8" }, overspend)).toEqual([repository.id]);
    expect(await restart({ WIKI_MAX_RUN_USD: "9" }, overspend)).toEqual([]);
  });
});
