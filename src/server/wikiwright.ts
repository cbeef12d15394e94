import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Probot } from "probot";
import type { AppEnvironment } from "../config/environment.ts";
import type { Sql } from "../database/database.ts";
import { createGitHubAccess } from "../github/access.ts";
import { requireModelSettings } from "../model/provider.ts";
import { openJobStore } from "../queue/store.ts";
import { startJobs } from "../workers/index.ts";
import { pathOf, type Route, respond } from "./http.ts";
import { createMetrics } from "./metrics.ts";
import { subscribeToEvents } from "./webhooks.ts";

interface Wikiwright {
  /** Health, readiness and metrics. */
  statusRoute: Route;
  stop(): Promise<void>;
}

/** Time for running jobs to finish. Most supervisors allow 30 s after SIGTERM, and interrupting the rest takes 5. */
const DRAIN_MS = 20_000;
const READY_TIMEOUT_MS = 3000;

/** Opens the database, starts the workers, and subscribes to Probot's events. */
export async function startWikiwright(app: Probot, environment: AppEnvironment, log: Logger): Promise<Wikiwright> {
  requireModelSettings(environment);
  const github = createGitHubAccess(environment);
  const store = await openJobStore(environment, log);
  const metrics = createMetrics(store.queue);
  const context = { environment, store, github, observer: metrics, log };
  const jobs = await startJobs(context);
  subscribeToEvents(app, context, jobs, metrics);

  let isStopping = false;
  return {
    async statusRoute(request, response) {
      if (request.method !== "GET" && request.method !== "HEAD") return false;
      switch (pathOf(request)) {
        case "/healthz":
        case "/ping":
          return respond(response, 200, "ok\n");
        case "/readyz":
          if (isStopping) return respond(response, 503, "stopping\n");
          if (await canQuery(store.database)) return respond(response, 200, "ok\n");
          return respond(response, 503, "the database does not answer\n");
        case "/metrics": {
          const { contentType, text } = await metrics.render();
          return respond(response, 200, text, contentType);
        }
        default:
          return false;
      }
    },
    async stop() {
      isStopping = true;
      await jobs.stop(DRAIN_MS);
      await store.close();
    },
  };
}

function canQuery(database: Sql): Promise<boolean> {
  const query = database.executeSql("SELECT FROM repositories LIMIT 1").then(
    () => true,
    () => false,
  );
  return Promise.race([query, sleep(READY_TIMEOUT_MS, false, { ref: false })]);
}
