import type { Logger } from "pino";
import type { Environment } from "../config/environment.ts";
import type { GitHubAccess } from "../github/access.ts";
import type { JobStore } from "../queue/store.ts";
import type { FinishedRun } from "./repository/outcome.ts";

export interface Observer {
  runEnded(run: FinishedRun): void;
  /** Every model call, whether in a run or in answer to a question. */
  spent(usd: number): void;
}

export interface JobContext {
  environment: Environment;
  store: JobStore;
  github: GitHubAccess;
  observer: Observer;
  log: Logger;
}
