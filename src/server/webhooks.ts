import type { IncomingMessage, ServerResponse } from "node:http";
import type { Logger } from "pino";
import type { Probot } from "probot";
import type { JobContext } from "../workers/context.ts";
import type { Jobs } from "../workers/index.ts";
import { EVENT_NAMES, readEvent } from "./events/index.ts";
import { pathOf, type Route, respond } from "./http.ts";
import type { Metrics } from "./metrics.ts";

export const WEBHOOK_PATH = "/api/github/webhooks";

/** GitHub sends nothing larger. */
const MAX_BODY_BYTES = 25 * 2 ** 20;
/** GitHub counts a delivery as failed after 10 s. */
const RESPONSE_TIMEOUT_MS = 9000;

/**
 * Verifies a delivery and passes it to the listeners of `subscribeToEvents`. `serve` uses this in place of Probot's
 * middleware, which has no size cap and logs anyone's bad signature as an error of ours.
 */
export function webhookRoute(app: Probot, log: Logger): Route {
  return async (request, response) => {
    const { headers } = request;
    if (request.method !== "POST" || pathOf(request) !== WEBHOOK_PATH) return false;
    if (Number(headers["content-length"]) > MAX_BODY_BYTES) return respond(response, 413, "over 25 MB\n");
    const signature = headers["x-hub-signature-256"];
    if (typeof signature !== "string" || !signature) return respond(response, 400, "x-hub-signature-256 is missing\n");
    const body = await readBody(request);
    if (body === undefined) return respond(response, 413, "over 25 MB\n");
    if (!body || !(await app.webhooks.verify(body, signature))) {
      log.warn("A delivery's signature does not match. If it came from GitHub, correct WEBHOOK_SECRET");
      return respond(response, 400, "the signature does not match\n");
    }
    if (!/^application\/json\s*(;|$)/.test(headers["content-type"] ?? "")) {
      return respondWithError(response, 415, 'Unsupported "Content-Type" header value. Must be "application/json"');
    }
    const missing = ["x-github-event", "x-github-delivery"].filter((name) => headers[name] === undefined);
    if (missing.length > 0) return respondWithError(response, 400, `Required headers missing: ${missing.join(", ")}`);

    const timer = setTimeout(() => respond(response, 202, "still processing\n"), RESPONSE_TIMEOUT_MS);
    try {
      const event = { id: headers["x-github-delivery"], name: headers["x-github-event"], payload: JSON.parse(body) };
      await app.webhooks.receive(event as Parameters<Probot["receive"]>[0]);
      return response.headersSent || respond(response, 200, "ok\n");
    } catch (error) {
      if (error instanceof SyntaxError) return respondWithError(response, 400, "SyntaxError: Invalid JSON");
      // Probot has logged a listener's error, and wraps it in an AggregateError.
      const cause: unknown = error instanceof AggregateError ? error.errors[0] : error;
      return response.headersSent || respondWithError(response, 500, String(cause));
    } finally {
      clearTimeout(timer);
    }
  };
}

/** Saves each verified delivery that asks for work. */
export function subscribeToEvents(app: Probot, context: JobContext, jobs: Jobs, metrics: Metrics): void {
  const { environment, github, log } = context;
  for (const name of EVENT_NAMES) {
    app.on(name, async ({ id, payload }) => {
      const event = readEvent(name, { id, payload, appId: github.appId }, environment);
      metrics.delivered(name, event !== undefined);
      if (!event) return log.debug({ deliveryId: id, event: name }, "Delivery ignored");
      await jobs.accept(event, id);
      const subject: { installationId: number; repositoryId?: number } =
        event.kind === "command" ? event.command : event;
      const { installationId, repositoryId } = subject;
      log.info({ deliveryId: id, event: name, installationId, repositoryId }, "Delivery accepted");
    });
  }
}

function respondWithError(response: ServerResponse, status: number, error: string): true {
  return respond(response, status, JSON.stringify({ error }), "application/json");
}

/** Undefined as soon as a body of undeclared length passes the cap. The rest is read and dropped. */
function readBody(request: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on("data", (chunk: Buffer) => {
      bytes += chunk.length;
      chunks.push(chunk);
      if (bytes <= MAX_BODY_BYTES) return;
      chunks.length = 0;
      resolve(undefined);
    });
    request.on("end", () => resolve(Buffer.concat(chunks).toString("utf8")));
    request.on("error", reject);
  });
}
