import type { Logger } from "pino";
import type { AppEnvironment } from "../config/environment.ts";
import type { GitHubAccess } from "../github/access.ts";
import type { JobStore } from "../queue/store.ts";
import type { FinishedPullCheck } from "./pull-request/index.ts";
import type { FinishedRun } from "./repository/outcome.ts";

export interface Observer {
  runEnded(run: FinishedRun): void;
  pullCheckEnded(check: FinishedPullCheck): void;
  /** Every model call, whether for a run, a question or a pull request's check. */
  spent(usd: number): void;
  runnerCrashed(): void;
}

export interface JobContext {
  environment: AppEnvironment;
  store: JobStore;
  github: GitHubAccess;
  observer: Observer;
  log: Logger;
}
