import { randomBytes } from "node:crypto";
import type { IncomingMessage, ServerResponse } from "node:http";
import type { Logger } from "pino";
import { z } from "zod";
import { type Environment, githubUrls } from "../../config/environment.ts";
import { asWikiError } from "../../github/errors.ts";
import { type Listener, listen } from "../listen.ts";
import { readManifest } from "../manifest.ts";
import { answer, pathOf, type Route } from "../routes.ts";
import { WEBHOOK_PATH } from "../webhook-route.ts";
import { isLoopback, renderNotice, renderSetupPage } from "./page.ts";
import { convertManifest, type Registration, saveToEnvFile } from "./register.ts";

export interface Setup extends Listener {
  /** Resolves once the credentials are in the file. */
  registered: Promise<Registration>;
}

const HTML = "text/html; charset=utf-8";
const httpUrl = z.url({ protocol: /^https?$/ });

/** Serves GitHub's manifest flow. Nothing is contacted until GitHub sends the browser back with a code. */
export async function startSetup(environment: Environment, envFile: string, log: Logger): Promise<Setup> {
  const template = await readManifest();
  // In the return address, so that no other site can have us adopt its App; and the page's key, when others can reach it.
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
      // GitHub shows the key only once, so find out first that it can be kept.
      await saveToEnvFile(envFile, {});
      const registration = await convertManifest(environment, code);
      await saveToEnvFile(envFile, registration.credentials);
      response.writeHead(302, { location: registration.installUrl }).end();
      onRegistered(registration);
      return true;
    } catch (error) {
      const problem = asWikiError(error)?.problem ?? "GitHub's answer held no credentials.";
      return answer(response, 502, renderNotice(`${problem} Go back to the set-up page to try again.`), HTML);
    }
  }

  const route: Route = async (request, response) => {
    const path = pathOf(request);
    const query = new URLSearchParams(request.url?.split("?")[1]);
    const code = query.get("code");
    if (path === "/healthz") return answer(response, 200, "ok\n");
    if (path === "/readyz" || path === WEBHOOK_PATH) return answer(response, 503, "the App is not registered yet\n");
    if (path === returnPath && code) return finish(code, response);
    if (path !== "/" && path !== "/probot") return false;
    if (needsKey && query.get("key") !== key) {
      return answer(response, 403, renderNotice("Open the address that the server printed when it started."), HTML);
    }
    return answer(response, 200, page(request, query), HTML);
  };

  const listener = await listen(environment, [route], log);
  return { ...listener, url: needsKey ? `${listener.url}/?key=${key}` : listener.url, registered };
}

/** The address as the browser knows it, which behind a proxy is not our own. */
function originOf({ headers }: IncomingMessage): string {
  const first = (header: string | string[] | undefined): string | undefined => header?.toString().split(",")[0]?.trim();
  const protocol = first(headers["x-forwarded-proto"]) === "https" ? "https" : "http";
  return new URL(`${protocol}://${first(headers["x-forwarded-host"]) ?? headers.host}`).origin;
}
