import { execFile } from "node:child_process";
import { mkdir, mkdtemp, rm } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { pino } from "pino";
import { z } from "zod";
import type { Environment } from "../config/environment.ts";
import { isAllowedOwner } from "../config/owners.ts";
import { WikiError } from "../errors.ts";
import { createGitHubAccess, type GitHubAccess } from "../github/access.ts";
import { asWikiError, hasStatus } from "../github/errors.ts";
import { isRefusalOfModel, successorOf } from "../model/endpoint.ts";
import { describeModel } from "../model/lifecycle.ts";
import { lockDataFolder, openJobStore } from "../queue/store.ts";
import { listInstallations } from "../workers/reconcile/listing.ts";
import { type AppManifest, readManifest } from "./manifest.ts";
import { requireCredentials, requireWebhookSecret } from "./settings.ts";
import { WEBHOOK_PATH } from "./webhooks.ts";

export interface Diagnosis {
  level: "ok" | "warning" | "failure";
  subject: string;
  text: string;
}

/** A plain string says that all is well. */
type DoctorResult = Omit<Diagnosis, "subject"> | string;

/** The first version that takes its configuration, and so our token, from the environment. */
const OLDEST_GIT = { major: 2, minor: 31 };
const RETIREMENT_NOTICE_DAYS = 180;
const DAY_MS = 86_400_000;
/** Apps that may write checks get these without asking. */
const AUTOMATIC_EVENTS = ["check_run", "check_suite"];

const appSchema = z.object({
  name: z.string().default("the App"),
  permissions: z.record(z.string(), z.string()).default({}),
  events: z.array(z.string()).default([]),
});

export async function examineAll(environment: Environment): Promise<Diagnosis[]> {
  const diagnoses = await Promise.all([
    examineGitHub(environment),
    examine("webhook secret", async () => {
      requireWebhookSecret(environment);
      return "set";
    }),
    examine("model", () => checkModel(environment)),
    examine("git", checkGit),
    examine("data folder", () => checkDataFolder(environment)),
    examine("database", () => checkDatabase(environment)),
  ]);
  return diagnoses.flat();
}

/** Turns whatever the check throws into a failure, so that the other checks still run. */
export async function examine(subject: string, check: () => Promise<DoctorResult>): Promise<Diagnosis> {
  try {
    const result = await check();
    return typeof result === "string" ? { level: "ok", subject, text: result } : { ...result, subject };
  } catch (error) {
    return { level: "failure", subject, text: asWikiError(error)?.message ?? String(error) };
  }
}

async function examineGitHub(environment: Environment): Promise<Diagnosis[]> {
  let rest: Diagnosis[] = [];
  const credentials = await examine("credentials", async () => {
    const github = createGitHubAccess(requireCredentials(environment));
    const app = await readApp(github);
    const manifest = await readManifest();
    const missingEvents = manifest.default_events.filter(
      (name) => ![...app.events, ...AUTOMATIC_EVENTS].includes(name),
    );
    rest = await Promise.all([
      examine("permissions", async () =>
        checkNoneMissing(missingPermissions(manifest, app.permissions), "Missing", "Add"),
      ),
      examine("events", async () => checkEvents(missingEvents)),
      examine("webhook URL", () => checkWebhookUrl(github, environment)),
      examine("installations", () => checkInstallations(github, manifest, environment)),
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

function checkNoneMissing(missing: string[], problem: string, action: string): DoctorResult {
  if (missing.length === 0) return "all that are needed";
  const text = `${problem} ${missing.join(", ")}. ${action} them under the App's Permissions & events.`;
  return { level: "failure", text };
}

/** An App that was registered before the check on pull requests existed works without their event. */
function checkEvents(missing: string[]): DoctorResult {
  const needed = missing.filter((name) => name !== "pull_request");
  if (needed.length > 0 || missing.length === 0) return checkNoneMissing(needed, "Not subscribed to", "Tick");
  const text =
    "Not subscribed to pull_request, so people's pull requests get no Wiki check. Tick Pull request under the App's " +
    "Permissions & events, Subscribe to events. It needs no new permission.";
  return { level: "warning", text };
}

async function checkWebhookUrl(github: GitHubAccess, environment: Environment): Promise<DoctorResult> {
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

async function checkInstallations(
  github: GitHubAccess,
  manifest: AppManifest,
  environment: Environment,
): Promise<DoctorResult> {
  const all = await listInstallations(github);
  if (all.length === 0) return { level: "warning", text: "None yet. Install the App from its page on GitHub." };
  const problems = all.flatMap(({ id, account, suspended_at: suspendedAt, permissions: granted }) => {
    const name = account?.login ?? `installation ${id}`;
    if (!isAllowedOwner(environment, account?.login)) return `${name} is not in WIKI_ALLOWED_OWNERS.`;
    if (suspendedAt) return `${name} is suspended.`;
    const missing = granted ? missingPermissions(manifest, granted) : [];
    return missing.length > 0 ? `${name} has yet to approve ${missing.join(", ")}.` : [];
  });
  return problems.length > 0 ? { level: "warning", text: problems.join(" ") } : `${all.length} active`;
}

async function checkGit(): Promise<DoctorResult> {
  const found = await promisify(execFile)("git", ["--version"]).catch(() => undefined);
  const [version, major, minor] = /(\d+)\.(\d+)\S*/.exec(found?.stdout ?? "") ?? [];
  if ((Number(major) - OLDEST_GIT.major || Number(minor) - OLDEST_GIT.minor) >= 0 && version) return version;
  const problem = version ? `git ${version} is too old.` : "git is not on the PATH.";
  return { level: "failure", text: `${problem} Install git ${OLDEST_GIT.major}.${OLDEST_GIT.minor} or newer.` };
}

async function checkDataFolder({ WIKI_DATA_DIR: folder }: Environment): Promise<DoctorResult> {
  try {
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await rm(await mkdtemp(join(folder, "doctor-")), { recursive: true });
    return folder;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    return { level: "failure", text: `${folder} cannot be written (${code}). Set WIKI_DATA_DIR to a folder that can.` };
  }
}

async function checkDatabase(environment: Environment): Promise<DoctorResult> {
  if (!environment.DATABASE_URL) {
    const lock = await lockDataFolder(environment.WIKI_DATA_DIR);
    if (!lock) return "embedded, and in use by a running server, whose /readyz checks it";
    await lock.release();
  }
  let wasRebuilt = false;
  const onError = (): void => {
    wasRebuilt = true;
  };
  const store = await openJobStore(environment, pino({ level: "error" }, { write: onError }));
  await store.close();
  if (wasRebuilt) return { level: "warning", text: "The embedded database was corrupt, and has been set aside." };
  return environment.DATABASE_URL ? "PostgreSQL answers" : "embedded";
}

/** Runs turn to the default model's successor when the account cannot use the default, so that is no failure. */
async function checkModel(environment: Environment): Promise<DoctorResult> {
  const { WIKI_MODEL: usual, WIKI_PROVIDER: provider } = environment;
  const successor = provider === "anthropic" ? successorOf(usual, environment) : undefined;
  const own = await examine("model", () => checkLifecycle(environment));
  if (own.level !== "failure" || !successor || !(await isClosed(environment))) return own;
  const other = await examine("model", () => checkLifecycle({ ...environment, WIKI_MODEL: successor }));
  if (other.level === "failure") return own;
  const text = `The default model, ${usual}, is retired or closed to this account, so its successor ${successor} will be used. Set WIKI_MODEL to choose.`;
  return { level: "warning", text };
}

function isClosed(environment: Environment): Promise<boolean> {
  return describeModel(environment).then((description) => description?.lifecycle === "retired", isRefusalOfModel);
}

async function checkLifecycle(environment: Environment): Promise<DoctorResult> {
  const description = await describeModel(environment);
  if (!description) return "none: wikis are structural";
  const { name, lifecycle = "active", retiresAt } = description;
  const daysLeft = (Date.parse(retiresAt ?? "") - Date.now()) / DAY_MS;
  const day = retiresAt?.slice(0, 10);
  const advice = "Set WIKI_MODEL to a newer one.";
  if (lifecycle === "retired" || daysLeft <= 0) return { level: "failure", text: `${name} is retired. ${advice}` };
  if (lifecycle !== "active" || daysLeft <= RETIREMENT_NOTICE_DAYS) {
    return { level: "warning", text: `${name} ${day ? `retires on ${day}` : `is ${lifecycle}`}. ${advice}` };
  }
  if (environment.WIKI_PROVIDER !== "anthropic") return `${name}: the SDK starts; access shows at the first run`;
  return day ? `${name}, which retires on ${day}` : name;
}
