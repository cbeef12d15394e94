import { randomBytes } from "node:crypto";
import { chmod, writeFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { Octokit } from "@octokit/rest";
import type { Logger } from "pino";
import { z } from "zod";
import { type Environment, githubUrls } from "../../config/environment.ts";
import { WikiError } from "../../errors.ts";
import { asWikiError } from "../../github/errors.ts";
import { clientOptions } from "../../github/transport.ts";
import { type Listener, listen, pathOf, type Route, respond } from "../http.ts";
import { readManifest } from "../manifest.ts";
import { readEnvFile } from "../settings.ts";
import { WEBHOOK_PATH } from "../webhooks.ts";
import { isLoopback, renderNotice, renderSetupPage } from "./page.ts";

interface Registration {
  credentials: { APP_ID: string; PRIVATE_KEY: string; WEBHOOK_SECRET: string };
  installUrl: string;
}

interface Setup extends Listener {
  /** Resolves once the credentials are in the file. */
  registered: Promise<Registration>;
}

const appSchema = z.object({ id: z.number(), pem: z.string(), webhook_secret: z.string(), html_url: z.url() });
const OWNER_ONLY = 0o600;
const HTML = "text/html; charset=utf-8";
const httpUrl = z.url({ protocol: /^https?$/ });

/** Serves GitHub's manifest flow. Nothing is contacted until GitHub sends the browser back with a code. */
export async function startSetup(environment: Environment, envFile: string, log: Logger): Promise<Setup> {
  const template = await readManifest();
  // The key is part of the return address, so that no other site can make us adopt its App.
  // When other machines can reach the set-up page, it is that page's password too.
  const key = randomBytes(16).toString("hex");
  const returnPath = `/probot/setup/${key}`;
  const needsKey = !isLoopback(environment.HOST);
  let onRegistered: (registration: Registration) => void;
  const registered = new Promise<Registration>((resolve) => {
    onRegistered = resolve;
  });

  function page(request: IncomingMessage, query: URLSearchParams): string {
    const origin = originOf(request);
    const publicUrl = (httpUrl.safeParse(query.get("url")).data ?? origin).replace(/\/$/, "");
    const organisation = (query.get("org") ?? process.env.GH_ORG ?? "").trim();
    const owner = organisation && `/organizations/${encodeURIComponent(organisation)}`;
    const manifest = {
      url: publicUrl,
      ...template,
      hook_attributes: { url: environment.WEBHOOK_PROXY_URL ?? publicUrl + WEBHOOK_PATH },
      redirect_url: origin + returnPath,
    };
    const action = `${githubUrls(environment).web}${owner}/settings/apps/new`;
    return renderSetupPage({ action, manifest, publicUrl, organisation, key });
  }

  async function finish(code: string, response: ServerResponse): Promise<true> {
    try {
      // GitHub shows the key only once, so check first that the file can be written.
      await saveToEnvFile(envFile, {});
      const registration = await convertManifest(environment, code);
      await saveToEnvFile(envFile, registration.credentials);
      response.writeHead(302, { location: registration.installUrl }).end();
      onRegistered(registration);
      return true;
    } catch (error) {
      const problem = asWikiError(error)?.problem ?? "GitHub's answer held no credentials.";
      return respond(response, 502, renderNotice(`${problem} Go back to the set-up page to try again.`), HTML);
    }
  }

  const route: Route = async (request, response) => {
    const path = pathOf(request);
    const query = new URLSearchParams(request.url?.split("?")[1]);
    const code = query.get("code");
    if (path === "/healthz") return respond(response, 200, "ok\n");
    if (path === "/readyz" || path === WEBHOOK_PATH) return respond(response, 503, "the App is not registered yet\n");
    if (path === returnPath && code) return finish(code, response);
    if (path !== "/" && path !== "/probot") return false;
    if (needsKey && query.get("key") !== key) {
      return respond(response, 403, renderNotice("Open the address that the server printed when it started."), HTML);
    }
    return respond(response, 200, page(request, query), HTML);
  };

  const listener = await listen(environment, [route], log);
  return { ...listener, url: needsKey ? `${listener.url}/?key=${key}` : listener.url, registered };
}

/** Trades GitHub's one-time code for the new App's credentials. */
async function convertManifest(environment: Environment, code: string): Promise<Registration> {
  const octokit = new Octokit(clientOptions(githubUrls(environment).api));
  const app = appSchema.parse((await octokit.rest.apps.createFromManifest({ code })).data);
  return {
    credentials: { APP_ID: String(app.id), PRIVATE_KEY: app.pem, WEBHOOK_SECRET: app.webhook_secret },
    installUrl: `${app.html_url}/installations/new`,
  };
}

/** Keeps what the file holds, comments too. A later line overrides an earlier one of the same name. */
async function saveToEnvFile(path: string, settings: Record<string, string>): Promise<void> {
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

/** The address as the browser knows it, which behind a proxy is not our own. */
function originOf({ headers }: IncomingMessage): string {
  const first = (header: string | string[] | undefined): string | undefined => header?.toString().split(",")[0]?.trim();
  const protocol = first(headers["x-forwarded-proto"]) === "https" ? "https" : "http";
  return new URL(`${protocol}://${first(headers["x-forwarded-host"]) ?? headers.host}`).origin;
}
