import { chmod, writeFile } from "node:fs/promises";
import { Octokit } from "@octokit/rest";
import { z } from "zod";
import { type Environment, githubUrls } from "../../config/environment.ts";
import { WikiError } from "../../errors.ts";
import { clientOptions } from "../../github/transport.ts";
import { readEnvFile } from "../settings.ts";

const appSchema = z.object({ id: z.number(), pem: z.string(), webhook_secret: z.string(), html_url: z.url() });
const OWNER_ONLY = 0o600;

export interface Registration {
  credentials: { APP_ID: string; PRIVATE_KEY: string; WEBHOOK_SECRET: string };
  installUrl: string;
}

/** Trades GitHub's one-time code for the new App's credentials. */
export async function convertManifest(environment: Environment, code: string): Promise<Registration> {
  const octokit = new Octokit(clientOptions(githubUrls(environment).api));
  const app = appSchema.parse((await octokit.rest.apps.createFromManifest({ code })).data);
  return {
    credentials: { APP_ID: String(app.id), PRIVATE_KEY: app.pem, WEBHOOK_SECRET: app.webhook_secret },
    installUrl: `${app.html_url}/installations/new`,
  };
}

/** Keeps what the file holds, comments too. A later line overrides an earlier one of the same name. */
export async function saveToEnvFile(path: string, settings: Record<string, string>): Promise<void> {
  const kept = readEnvFile(path).trimEnd();
  // Base64 keeps the key on one unquoted line, which Docker's --env-file needs.
  const lines = Object.entries(settings).map(
    ([name, value]) => `${name}=${name === "PRIVATE_KEY" ? Buffer.from(value).toString("base64") : value}`,
  );
  try {
    await writeFile(path, `${[kept, ...lines].filter(Boolean).join("\n")}\n`, { mode: OWNER_ONLY });
    await chmod(path, OWNER_ONLY);
  } catch (error) {
    throw new WikiError("settings", {
      problem: `${path} cannot be written (${(error as NodeJS.ErrnoException).code}).`,
      advice: "Register the App from a folder that this user can write to.",
    });
  }
}
