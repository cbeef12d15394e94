import type { Logger } from "pino";
import type { Probot } from "probot";
import { createGitHubAccess } from "../github/access.ts";
import { requireModelSettings } from "../model/provider.ts";
import { openStore } from "../queue/store.ts";
import { receiveCommand } from "../workers/command/index.ts";
import { startJobs } from "../workers/index.ts";
import { runRepository } from "../workers/repository/index.ts";
import { EVENT_NAMES, intentOf } from "./events/events.ts";
import { createMetrics } from "./metrics.ts";
import { type Route, statusRoutes } from "./routes.ts";
import type { AppSettings } from "./settings.ts";

export interface Wikiwright {
  routes: Route;
  stop(): Promise<void>;
}

/** With the wind-down that follows, fits the 30 s that most supervisors allow after SIGTERM. */
const DRAIN_MS = 20_000;

/** Opens the database, starts the workers, and has Probot's events saved as jobs. */
export async function startWikiwright(app: Probot, environment: AppSettings, log: Logger): Promise<Wikiwright> {
  requireModelSettings(environment);
  const github = createGitHubAccess(environment);
  const store = await openStore(environment, log);
  const metrics = createMetrics(store.queue);
  const jobs = await startJobs({
    environment,
    store,
    github,
    work: { runRepository, receiveCommand },
    observer: metrics,
    log,
  });

  for (const name of EVENT_NAMES) {
    app.on(name, async ({ id, payload }) => {
      const intent = intentOf(name, { id, payload, appId: github.appId }, environment);
      metrics.delivered(name, intent !== undefined);
      if (!intent) return log.debug({ deliveryId: id, event: name }, "Delivery ignored");
      await jobs.accept(intent, id);
      const subject: { installationId: number; repositoryId?: number } =
        intent.kind === "command" ? intent.command : intent;
      const { installationId, repositoryId } = subject;
      log.info({ deliveryId: id, event: name, installationId, repositoryId }, "Delivery accepted");
    });
  }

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
