import type { Logger } from "pino";
import { Probot, ProbotOctokit } from "probot";
import { type Environment, githubUrls } from "../config/environment.ts";
import { type Listener, listen } from "./http.ts";
import { requireCredentials, requireWebhookSecret } from "./settings.ts";
import { WEBHOOK_PATH, webhookRoute } from "./webhooks.ts";
import { startWikiwright } from "./wikiwright.ts";

/** Probot builds a client for each delivery. We never use those clients, so they need no throttling or retries. */
const IdleOctokit = ProbotOctokit.defaults({ throttle: { enabled: false }, retry: { enabled: false } });

/** The App on a port of its own. Closing it drains the workers. */
export async function startServer(environment: Environment, log: Logger): Promise<Listener> {
  const secret = requireWebhookSecret(environment);
  const settings = requireCredentials(environment);
  const app = new Probot({
    appId: settings.APP_ID,
    privateKey: settings.PRIVATE_KEY,
    secret,
    baseUrl: githubUrls(settings).api,
    Octokit: IdleOctokit,
    log,
  });
  await app.ready();

  const wikiwright = await startWikiwright(app, settings, log);
  const routes = [webhookRoute(app, log), wikiwright.statusRoute];
  const listener = await listen(settings, routes, log).catch(async (error) => {
    await wikiwright.stop();
    throw error;
  });
  const database = settings.DATABASE_URL ? "postgres" : "embedded";
  log.info({ url: listener.url, database, model: settings.WIKI_MODEL }, `Listening on ${listener.url}`);
  const proxyUrl = settings.WEBHOOK_PROXY_URL;
  const relay = proxyUrl ? await relayWebhooks(proxyUrl, listener.url + WEBHOOK_PATH, log) : undefined;

  return {
    url: listener.url,
    async close() {
      // The port stays open while jobs drain: GitHub never sends a refused delivery again.
      await wikiwright.stop();
      await Promise.all([relay?.stop(), listener.close()]);
    },
  };
}

async function relayWebhooks(source: string, target: string, log: Logger): Promise<{ stop(): Promise<void> }> {
  const { SmeeClient } = await import("smee-client");
  // Its own messages quote the channel's address, which is all it takes to read the deliveries.
  const logger = {
    info: (): void => {},
    error: (): void => log.warn("A delivery could not be relayed from WEBHOOK_PROXY_URL, or it cannot be reached"),
  };
  const client = new SmeeClient({ source, target, logger });
  client.start().then(() => log.info("Relaying webhooks from WEBHOOK_PROXY_URL"), logger.error);
  return client;
}
