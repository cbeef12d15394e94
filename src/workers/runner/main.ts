// The runner's own entry point. It does the work that reads repositories, and asks the server for everything stored.
import type { AppEnvironment } from "../../config/environment.ts";
import { createGitHubAccess, type GitHubAccess } from "../../github/access.ts";
import { receiveCommand } from "../command/index.ts";
import { checkPullRequest } from "../pull-request/index.ts";
import { runRepository } from "../repository/index.ts";
import type { RepositoryServices } from "../services.ts";
import { openChannel } from "./channel.ts";
import type { ServerCalls } from "./process.ts";
import { remoteRecords } from "./records.ts";

const work = { runRepository, receiveCommand, checkPullRequest };

export type RunnerWork = typeof work;

/** One piece of work, as the server hands it over. */
export interface Order {
  id: number;
  name: keyof RunnerWork;
  /** The work's first argument, without its signal. */
  request: { repositoryId: number };
  environment: AppEnvironment;
  keepsCrashing: boolean;
  /** Set when the job was cancelled or interrupted before it began. */
  abortedBy: unknown;
}

const controllers = new Map<number, AbortController>();
let github: GitHubAccess | undefined;

const calls = {
  async perform({ id, name, request, environment, keepsCrashing, abortedBy }: Order): Promise<unknown> {
    const controller = new AbortController();
    if (abortedBy) controller.abort(abortedBy);
    controllers.set(id, controller);
    github ??= createGitHubAccess(environment, {
      limitedUntil: (installationId) => call("limitedUntil", installationId),
      limitUntil: (installationId, time) => call("limitUntil", installationId, time),
    });
    const records = remoteRecords(call, request.repositoryId);
    const services = { environment, github, records, log: logFor(id), keepsCrashing };
    try {
      return await work[name]({ ...request, signal: controller.signal } as never, services);
    } finally {
      controllers.delete(id);
    }
  },
  abort: (id: number, reason: unknown): void => controllers.get(id)?.abort(reason),
  ping: (): void => {},
};

export type RunnerCalls = typeof calls;

const { call } = openChannel<ServerCalls>(
  { send: (message) => process.send?.(message), onMessage: (listener) => process.on("message", listener) },
  calls,
);

function logFor(orderId: number | undefined): RepositoryServices["log"] {
  return {
    warn: (fields, message) => void call("log", orderId, "warn", fields, message),
    error: (fields, message) => void call("log", orderId, "error", fields, message),
  };
}

// A terminal or a supervisor signals the whole process group, but the server lets running jobs finish.
process.on("SIGINT", () => {});
process.on("SIGTERM", () => {});
// Without the server, its jobs go to another worker, and must not run in two places.
process.on("disconnect", () => process.exit());
process.on("error", () => process.exit());
// By default Node would exit, and one job's bug would end all the other jobs.
process.on("unhandledRejection", (err) =>
  logFor(undefined).error({ err }, "A promise was rejected with nobody waiting"),
);
