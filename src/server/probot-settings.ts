import { createHmac } from "node:crypto";
import type { Probot } from "probot";
import { z } from "zod";
import { readEnvironment } from "../config/environment.ts";
import { type AppSettings, requireCredentials } from "./settings.ts";

const credentialsSchema = z.object({ appId: z.coerce.string(), privateKey: z.string() });

/** Someone else's Probot may have been given its credentials in code, so they are asked of it first. */
export async function settingsOfProbot(app: Probot): Promise<AppSettings> {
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
