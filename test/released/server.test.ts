import { inflateRawSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { createAuthor } from "../sandbox/author/author.ts";
import { startClaude } from "../sandbox/claude/server.ts";
import type { Repository } from "../sandbox/github/repository.ts";
import { endedRuns, errorsIn } from "../sandbox/log.ts";
import { createStack } from "../sandbox/stack.ts";
import { until } from "../sandbox/until.ts";
import { recordsOf, restoreDatabase, restoreGitHub } from "./restore.ts";

const WIKI = "docs/WIKI.md";
const BRANCH = "wikiwright-update";

const claude = await startClaude();
claude.answer(createAuthor());
const stack = await createStack(
  { ANTHROPIC_API_KEY: "any", ANTHROPIC_BASE_URL: claude.url, WIKI_DEBOUNCE_SECONDS: "0" },
  { validate: false },
);
const repositories = restoreGitHub(stack.github);

beforeAll(async () => {
  await restoreDatabase(stack.dataDir);
  await stack.start();
  await idle();
});

afterAll(async () => {
  await stack.close();
  await claude.close();
  // A database that cannot be read is set aside with an error, and the server carries on without it.
  expect(errorsIn(stack.app.log)).toEqual([]);
});

const metrics = async () => (await fetch(`${stack.app.url}/metrics`)).text();

async function idle() {
  await stack.github.webhooks.settled();
  await until(
    async () => {
      const counts = (await metrics()).match(/^wikiwright_queue_jobs\{.*state="(running|due)".*$/gm);
      return counts?.every((line) => line.endsWith(" 0"));
    },
    { everyMs: 250 },
  );
}

const runsOf = ({ id }: Repository) => endedRuns(stack.app.log, id);
const promptsOf = ({ name }: Repository) => claude.requests.filter(({ prompt }) => prompt.includes(`project ${name}.`));
const repliesIn = ({ comments }: Repository) =>
  comments.filter(({ author }) => author === stack.github.bot).map(({ body }) => body);

async function runAfter(repository: Repository, action: () => unknown) {
  const earlier = runsOf(repository).length;
  action();
  return until(() => runsOf(repository)[earlier]);
}

/** Starts a run that nobody asked for, with no new commit. */
const lookAgain = (repository: Repository) => runAfter(repository, () => repository.setDefaultBranch("main"));

function setConstant(repository: Repository, name: string, value: number) {
  const code = repository.read("src/kiln.js").replace(new RegExp(`(?<=${name} = )\\d+`), String(value));
  return runAfter(repository, () => repository.push({ "src/kiln.js": code }));
}

function stateIn(body: string) {
  const [, packed] = /^<!-- wikiwright:state v\d+ (\S+) -->$/m.exec(body);
  return JSON.parse(inflateRawSync(Buffer.from(packed, "base64")).toString());
}

describe("a released pull request", () => {
  it.each([
    ["first", ["Revised on request", "6 references checked, 1 corrected, 1 removed", "lock file", "4 pages"]],
    ["update", ["`BATCH` changed", "`HEAT` changed", "src/old.js", "2 model calls"]],
  ])("(%s) is written again from its hidden state, with no field lost", async (name, facts) => {
    const repository = repositories[name];
    const [pull] = repository.openPulls;
    const released = recordsOf(name).pulls.at(-1);
    pull.body = released.body.slice(released.body.indexOf("<!-- wikiwright:state"));

    expect(await lookAgain(repository)).toMatchObject({ outcome: "unchanged" });
    expect(stateIn(pull.body)).toMatchObject(stateIn(released.body));
    for (const fact of facts) expect(pull.body).toContain(fact);
    expect(pull.body.split("-->").at(-1)).toBe(released.body.split("-->").at(-1));
    expect(pull).toMatchObject({ state: "open", headSha: released.headSha });
    expect(promptsOf(repository)).toEqual([]);
  });

  it("gains the next change, on top of its commits and rows", async () => {
    const { update } = repositories;
    const before = stateIn(recordsOf("update").pulls[1].body);
    await setConstant(update, "HOURS", 8);
    expect(stateIn(update.pulls[1].body)).toMatchObject({
      isShared: false,
      commits: [...before.commits, update.head(BRANCH)],
      changes: { items: [...before.changes.items, { section: "Key Modules" }] },
      findings: expect.arrayContaining(before.findings),
      usage: { calls: 3 },
    });
  });

  it("stays declined once a person has closed it", async () => {
    const { declined } = repositories;
    // HEAT changed after the pull request was written. With that undone, only what was declined is stale.
    await setConstant(declined, "HEAT", 5);
    expect(declined.openPulls).toEqual([]);
    expect(promptsOf(declined)).toEqual([]);
  });

  it("stays declined without the database, along with what it left stale", () => {
    const { unmended } = repositories;
    expect(runsOf(unmended)).toMatchObject([{ outcome: "skipped" }]);
    expect(unmended.openPulls).toEqual([]);
    expect(promptsOf(unmended)).toEqual([]);
  });

  it("is proposed again if it was the bot that closed it", async () => {
    expect(await setConstant(repositories.withdrawn, "BATCH", 6)).toMatchObject({ outcome: "published" });
  });
});

describe("the released queue", () => {
  it.each([
    ["retried", { deliveryId: "b312d649-f934-4ed0-9ea2-532b740f1278", attempt: 2 }],
    ["pushed", { deliveryId: "f5f74ca0-1b45-4bc5-ad93-3aa18df522c5" }],
    ["held", {}],
  ])("carries out the run that was %s", (name, job) => {
    expect(runsOf(repositories[name])).toContainEqual(expect.objectContaining(job));
    expect(repositories[name].read(WIKI, BRANCH)).toMatch(/`BATCH`.* is set to 6/);
    expect(repositories[name].openPulls).toHaveLength(1);
  });

  it("finishes the run that was killed between its commit and its pull request", () => {
    const { interrupted } = repositories;
    const commit = "c8d510f23a22daf9690678187fc19e743204f9bc";
    expect(runsOf(interrupted)).toContainEqual(
      expect.objectContaining({ deliveryId: "e7fb8ee8-6557-4668-a92b-d45cbac11eb7", attempt: 2 }),
    );
    expect(interrupted.openPulls).toMatchObject([{ headSha: commit }]);
    // Only the state saved in the database names the commit behind each reason.
    const reasons = [{ text: "src/kiln.js was renamed to src/oven.js", commit: interrupted.head() }];
    expect(stateIn(interrupted.openPulls[0].body)).toMatchObject({
      isShared: false,
      commits: [commit],
      changes: { items: [{ reasons }, { reasons }, { reasons }] },
    });
    expect(interrupted.checkRuns.filter(({ status }) => status !== "completed")).toEqual([]);
  });

  it("carries out a button press and three commands in order, and finishes the replies that it had begun", () => {
    const { queued } = repositories;
    expect(repliesIn(queued)).toEqual([
      expect.stringMatching(/Changed: Overview\..*:5000000108 done -->$/s),
      expect.stringMatching(/Nothing new.*:5000000111 done -->$/s),
      expect.stringMatching(/Changed: Key Modules\..*:5000000114 done -->$/s),
    ]);
    expect(stateIn(queued.pulls[0].body).commands).toEqual([
      "check:7675a532-867f-4edd-b9ce-bac5678c0566",
      "comment:5000000011:5000000108",
      "review-comment:5000000011:5000000114",
    ]);
    expect(queued.read(WIKI, BRANCH)).toMatch(/`HOURS`.* Pots cool overnight\./);
  });

  it("answers each command that it had only received", () => {
    const answers = [
      /\/wiki regenerate.*118/s,
      /cancel.*119/is,
      /on again.*120/s,
      /paused.*121/s,
      /Spent today.*122/s,
      /is 5\..*123/s,
    ];
    const replies = repliesIn(repositories.asked);
    expect(replies).toHaveLength(answers.length);
    expect(replies).toEqual(expect.arrayContaining(answers.map((answer) => expect.stringMatching(answer))));
    for (const reply of replies) expect(reply).toMatch(/ done -->$/);
  });

  it("lists the installation that was waiting for it", () => {
    const listings = stack.app.log.filter(({ msg }) => msg === "Installation reconciled");
    const deliveryId = expect.stringMatching(/^(77cd7662|bea4348b)-/);
    expect(listings).toContainEqual(expect.objectContaining({ installationId: 5_000_000_124, deliveryId }));
    expect(repositories.listed.openPulls).toHaveLength(1);
  });

  it("keeps a weekly update for its day", async () => {
    const { weekly } = repositories;
    expect(await metrics()).toMatch(/^wikiwright_queue_jobs\{queue="runs",state="scheduled"\} 1$/m);
    expect(runsOf(weekly)).toEqual([]);
    // Without the time of the last update, the schedule would count from here.
    weekly.pulls[0].createdAt = "2020-01-01T00:00:00Z";
    expect(await lookAgain(weekly)).toMatchObject({ outcome: "deferred" });
  });
});

describe("the released records", () => {
  it("spare a repository that is up to date a run", () => {
    expect(runsOf(repositories.deep)).toEqual([]);
  });

  it("keep a pause, a verdict, past runs, the day's spend and the last refusal", async () => {
    const { paused } = repositories;
    const earlier = repliesIn(paused).length;
    paused.comment(paused.issues[0], "/wiki update", "stranger");
    paused.comment(paused.issues[0], "/wiki status");
    await idle();
    const [status, ...others] = repliesIn(paused).slice(earlier);
    expect(others).toEqual([]);
    // The cited code has changed, so only the cached "still true" makes the wiki current.
    expect(status).toContain("**current**");
    expect(status).toContain("**paused**");
    expect(status).toMatch(/741e487.*unchanged.*3e2d6a6.*unchanged.*e5383ae.*published: Opened pull request 1/s);
    expect(status).toContain("$0.01 of $10.00 in this repository");
  });

  it("leave a cancelled commit alone", async () => {
    expect(await lookAgain(repositories.cancelled)).toMatchObject({ outcome: "skipped" });
  });
});
