import { z } from "zod";
import type { Environment } from "../../config/environment.ts";
import { isAllowedOwner } from "../../config/owners.ts";
import { WikiError } from "../../errors.ts";
import { createGitHubAccess, type GitHubAccess } from "../../github/access.ts";
import { hasStatus } from "../../github/errors.ts";
import { listInstallations } from "../../workers/reconcile/listing.ts";
import { type AppManifest, readManifest } from "../manifest.ts";
import { requireCredentials } from "../settings.ts";
import { WEBHOOK_PATH } from "../webhook-route.ts";
import { type Diagnosis, examine, type Verdict } from "./finding.ts";

const appSchema = z.object({
  name: z.string().default("the App"),
  permissions: z.record(z.string(), z.string()).default({}),
  events: z.array(z.string()).default([]),
});

/** Apps that may write checks get these without asking. */
const AUTOMATIC_EVENTS = ["check_run", "check_suite"];

export async function examineGitHub(environment: Environment): Promise<Diagnosis[]> {
  let rest: Diagnosis[] = [];
  const credentials = await examine("credentials", async () => {
    const github = createGitHubAccess(requireCredentials(environment));
    const app = await readApp(github);
    const manifest = await readManifest();
    rest = await Promise.all([
      examine("permissions", async () => permissions(manifest, app.permissions)),
      examine("events", async () => events(manifest, app.events)),
      examine("webhook URL", () => webhookUrl(github, environment)),
      examine("installations", () => installations(github, manifest, environment)),
    ]);
    return `signed in as ${app.name}, App ${github.appId}`;
  });
  return [credentials, ...rest];
}

async function readApp(github: GitHubAccess): Promise<z.infer<typeof appSchema>> {
  try {
    return appSchema.parse((await github.app.rest.apps.getAuthenticated()).data);
  } catch (error) {
    if (!hasStatus(error, 401, 404)) throw error;
    throw new WikiError("settings", {
      problem: `GitHub does not accept APP_ID with this private key (status ${error.status}).`,
      advice: "Check both on the App's settings page, and that this machine's clock is right.",
    });
  }
}

function missingPermissions(manifest: AppManifest, granted: Record<string, string>): string[] {
  return Object.entries(manifest.default_permissions)
    .filter(([name, level]) => ![level, "write"].includes(granted[name] ?? ""))
    .map(([name, level]) => `${name}: ${level}`);
}

function permissions(manifest: AppManifest, granted: Record<string, string>): Verdict {
  const missing = missingPermissions(manifest, granted);
  if (missing.length === 0) return "all that are needed";
  return { level: "failure", text: `Missing ${missing.join(", ")}. Add them under the App's Permissions & events.` };
}

function events(manifest: AppManifest, subscribed: string[]): Verdict {
  const missing = manifest.default_events.filter((event) => ![...subscribed, ...AUTOMATIC_EVENTS].includes(event));
  if (missing.length === 0) return "all that are needed";
  return {
    level: "failure",
    text: `Not subscribed to ${missing.join(", ")}. Tick them under the App's Permissions & events.`,
  };
}

async function webhookUrl(github: GitHubAccess, environment: Environment): Promise<Verdict> {
  const response = await github.app.rest.apps.getWebhookConfigForApp().catch((error) => {
    if (!hasStatus(error, 404)) throw error;
  });
  const url = response?.data.url;
  if (!url) return { level: "warning", text: "GitHub names none. Check that the App's webhook is active." };
  if (url === environment.WEBHOOK_PROXY_URL) return "relayed through WEBHOOK_PROXY_URL";
  const { origin, pathname } = new URL(url);
  if (pathname.endsWith(WEBHOOK_PATH)) return origin + pathname;
  return {
    level: "warning",
    text: `The address at ${origin} does not end in ${WEBHOOK_PATH}, where deliveries are received.`,
  };
}

async function installations(github: GitHubAccess, manifest: AppManifest, environment: Environment): Promise<Verdict> {
  const all = await listInstallations(github);
  if (all.length === 0) return { level: "warning", text: "None yet. Install the App from its page on GitHub." };
  const troubles = all.flatMap(({ id, account, suspended_at: suspendedAt, permissions: granted }) => {
    const name = account?.login ?? `installation ${id}`;
    if (!isAllowedOwner(environment, account?.login)) return `${name} is not in WIKI_ALLOWED_OWNERS.`;
    if (suspendedAt) return `${name} is suspended.`;
    const missing = granted ? missingPermissions(manifest, granted) : [];
    return missing.length > 0 ? `${name} has yet to approve ${missing.join(", ")}.` : [];
  });
  return troubles.length > 0 ? { level: "warning", text: troubles.join(" ") } : `${all.length} active`;
}
