import { pino } from "pino";
import { afterAll, afterEach, expect } from "vitest";
import { readEnvironment } from "../../../src/config/environment.ts";
import { createGitHubAccess } from "../../../src/github/access.ts";
import { BRANCH } from "../../../src/github/branch.ts";
import { receiveCommand } from "../../../src/workers/command/index.ts";
import { findCommand } from "../../../src/workers/command/parse.ts";
import { runRepository } from "../../../src/workers/repository/index.ts";
import { startClaude } from "../../sandbox/claude/server.ts";
import { startGitHub } from "../../sandbox/github/server.ts";
import { temporaryFolder } from "../../support/repository.ts";
import { FILES, scriptedAnswer } from "./project.ts";

export const WIKI = "docs/WIKI.md";
export const github = await startGitHub();
export const claude = await startClaude();
claude.answer(scriptedAnswer);

afterEach(() => expect(github.violations.splice(0)).toEqual([]));
afterAll(() => Promise.all([github.close(), claude.close()]));

/** Matches requests by the end of their route, such as `POST /pulls`. */
export function on(route: string, times = 1) {
  const [method, ending] = route.split(" ");
  return { when: (request) => request.route.startsWith(method) && request.route.endsWith(ending), times };
}

function memory() {
  const values = new Map();
  return { get: async (key) => values.get(key), set: async (key, value) => void values.set(key, value) };
}

function memoryRecords(commands: Map<string, object>) {
  const queued = new Set<string>();
  const records = {
    notes: memory(),
    cache: memory(),
    requestedRuns: 0,
    running: undefined,
    reserve: async () => ({ settle: async () => {} }),
    budget: () => ({ reserve: records.reserve, available: async () => Infinity }),
    spentToday: async () => ({ repositoryUsd: 0.25, deploymentUsd: 3 }),
    recentRuns: async () => [],
    queueCommand: async (id) => void queued.add(id),
    queuedCommands: async () => [...queued].map((id) => commands.get(id)),
    finishCommand: async (id) => void queued.delete(id),
    requestRun: async () => void records.requestedRuns++,
    requestCancel: async () => records.running?.() ?? false,
  };
  return records;
}

function originOf({ id: commentId, issueNumber, review }) {
  if (!review) return { kind: "comment", issueNumber, commentId };
  const { path, commit, start, end, replyTo } = review;
  const threadId = replyTo ?? commentId;
  return { kind: "review-comment", pullNumber: issueNumber, commentId, threadId, path, commit, lines: { start, end } };
}

/** A repository with the App installed, and the real run code in this process with its records in memory. */
export function setUp({ files = {}, settings = {}, variables = {} } = {}) {
  const repository = github.createRepository({ files: { ...FILES, ...files }, settings });
  const ids = { repositoryId: repository.id, installationId: github.install(repository).id };
  const environment = readEnvironment({
    ...github.environment,
    ANTHROPIC_BASE_URL: claude.url,
    ANTHROPIC_API_KEY: "test",
    WIKI_DATA_DIR: temporaryFolder(),
    ...variables,
  });
  const commands = new Map();
  const services = {
    environment,
    github: createGitHubAccess(environment),
    records: memoryRecords(commands),
    log: pino({ level: "silent" }),
  };

  /** The result, with the REST requests and model calls that the run made. */
  async function run({ isLastAttempt = false, controller = new AbortController() } = {}) {
    const [requestsBefore, callsBefore] = [github.requests.length, claude.requests.length];
    const request = { ...ids, runId: "run", attempt: 1, isLastAttempt, signal: controller.signal };
    const result = await runRepository(request, services);
    const rest = github.requests.slice(requestsBefore).filter(({ route }) => route !== "git");
    const writes = rest.map(({ route }) => route).filter((route) => !/^GET|access_tokens/.test(route));
    return { ...result, rest, writes, modelCalls: claude.requests.length - callsBefore };
  }

  async function receive(comment, signal = new AbortController().signal) {
    const { id, author, body } = comment;
    const command = { ...ids, id: `comment-${id}`, author, text: findCommand(body), origin: originOf(comment) };
    commands.set(command.id, command);
    await receiveCommand({ ...command, signal }, services);
    return comment;
  }

  return {
    repository,
    services,
    run,
    receive,
    say: (body: string, by?: string) =>
      receive(repository.comment(repository.openPulls[0] ?? repository.issues[0] ?? repository.openIssue(), body, by)),
    replies: () => repository.comments.filter(({ author }) => author.endsWith("[bot]")),
    proposed: () => repository.read(WIKI, BRANCH),
    checksOn: (commit = repository.head()) => repository.checkRuns.filter((check) => check.head_sha === commit),
    hanging: () => repository.checkRuns.filter(({ status }) => status !== "completed"),
    loseDatabase() {
      services.records = memoryRecords(commands);
    },
    /** As a new process would: it knows no token and no rate limit. */
    restart() {
      services.github = createGitHubAccess(environment);
    },
  };
}

export async function withOpenWiki(options?: Parameters<typeof setUp>[0]) {
  const app = setUp(options);
  expect(await app.run()).toMatchObject({ outcome: "published" });
  return { ...app, pull: app.repository.openPulls[0] };
}

export async function withMergedWiki(options?: Parameters<typeof setUp>[0]) {
  const app = await withOpenWiki(options);
  app.repository.merge(app.pull, "squash");
  return app;
}
