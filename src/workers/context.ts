import type { Logger } from "pino";
import type { Environment } from "../config/environment.ts";
import type { Command } from "../database/commands.ts";
import type { GitHubAccess } from "../github/access.ts";
import type { JobStore } from "../queue/store.ts";
import type { RunRequest, RunResult, RunServices } from "./repository/services.ts";

/** What the jobs are for. */
interface Work {
  runRepository(request: RunRequest, services: RunServices): Promise<RunResult>;
  receiveCommand(command: Command, services: RunServices): Promise<void>;
}

export interface Observer {
  runEnded(result: RunResult): void;
  /** Every model call, whether in a run or in answer to a question. */
  spent(usd: number): void;
}

export interface JobContext {
  environment: Environment;
  store: JobStore;
  github: GitHubAccess;
  work: Work;
  observer: Observer;
  log: Logger;
}
