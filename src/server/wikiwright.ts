import type { Logger } from "pino";
import type { Probot } from "probot";
import { createGitHubAccess } from "../github/access.ts";
import { requireModelSettings } from "../model/provider.ts";
import { openJobStore } from "../queue/store.ts";
import { receiveCommand } from "../workers/command/index.ts";
import { startJobs } from "../workers/index.ts";
import { runRepository } from "../workers/repository/index.ts";
import type { Route } from "./http.ts";
import { createMetrics } from "./metrics.ts";
import type { AppSettings } from "./settings.ts";
import { statusRoutes } from "./status-routes.ts";
import { subscribeToEvents } from "./webhooks.ts";

export interface Wikiwright {
  routes: Route;
  stop(): Promise<void>;
}

/** Time for running jobs to finish. Most supervisors allow 30 s after SIGTERM, and interrupting the rest takes 5. */
const DRAIN_MS = 20_000;

/** Opens the database, starts the workers, and subscribes to Probot's events. */
export async function startWikiwright(app: Probot, environment: AppSettings, log: Logger): Promise<Wikiwright> {
  requireModelSettings(environment);
  const github = createGitHubAccess(environment);
  const store = await openJobStore(environment, log);
  const metrics = createMetrics(store.queue);
  const context = {
    environment,
    store,
    github,
    work: { runRepository, receiveCommand },
    observer: metrics,
    log,
  };
  const jobs = await startJobs(context);
  subscribeToEvents(app, context, jobs, metrics);

  let isStopping = false;
  return {
    routes: statusRoutes({ database: store.database, metrics, isStopping: () => isStopping }),
    async stop() {
      isStopping = true;
      await jobs.stop(DRAIN_MS);
      await store.close();
    },
  };
}
