import { createHmac } from "node:crypto";
import type { ApplicationFunctionOptions, Probot } from "probot";
import { z } from "zod";
import { type AppEnvironment, readEnvironment } from "./config/environment.ts";
import { SAFE_SERIALIZERS } from "./server/log.ts";
import { requireCredentials } from "./server/settings.ts";
import { startWikiwright } from "./server/wikiwright.ts";

const credentialsSchema = z.object({ appId: z.coerce.string(), privateKey: z.string() });

/** The Probot app function. `wikiwright serve` runs the same App, with a body cap and a drain on SIGTERM. */
export default async function wikiwright(app: Probot, options?: Partial<ApplicationFunctionOptions>): Promise<void> {
  const settings = await settingsOfProbot(app);
  const log = app.log.child({ name: "wikiwright" }, { serializers: SAFE_SERIALIZERS });
  const { statusRoute } = await startWikiwright(app, settings, log);
  try {
    options?.addHandler?.(statusRoute);
  } catch {
    // Probot throws when it has no server, as under `probot receive`.
    log.debug("There is no server to add /healthz, /readyz and /metrics to");
  }
}

/** The host's Probot may have been given its credentials in code. Those win over the environment's. */
async function settingsOfProbot(app: Probot): Promise<AppEnvironment> {
  const environment = readEnvironment(process.env);
  const octokit = await app.auth();
  // A factory is handed the App's credentials, and no request is made.
  const given = await octokit.auth({ type: "installation", installationId: 1, factory: (options: unknown) => options });
  const { data } = credentialsSchema.safeParse(given);
  if (await usesDefaultSecret(app)) app.log.warn("WEBHOOK_SECRET is not set, so anyone could forge a delivery");
  return requireCredentials({
    ...environment,
    ...(data && { APP_ID: data.appId, PRIVATE_KEY: data.privateKey }),
    GITHUB_API_URL: environment.GITHUB_API_URL ?? octokit.request.endpoint.DEFAULTS.baseUrl,
  });
}

async function usesDefaultSecret(app: Probot): Promise<boolean> {
  const sample = "{}";
  return app.webhooks.verify(sample, `sha256=${createHmac("sha256", "development").update(sample).digest("hex")}`);
}
