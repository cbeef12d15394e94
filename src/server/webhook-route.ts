import type { IncomingMessage } from "node:http";
import type { Logger } from "pino";
import type { Probot } from "probot";
import { answer, pathOf, type Route } from "./routes.ts";

export const WEBHOOK_PATH = "/api/github/webhooks";

/** GitHub sends nothing larger. */
const MAX_BODY_BYTES = 25 * 2 ** 20;

/** Probot's own middleware, behind the size cap that it lacks. */
export async function webhookRoute(app: Probot, log: Logger): Promise<Route> {
  // Probot logs a handler's error itself, and the middleware would log it again.
  const receive = await app.getNodeMiddleware({ path: WEBHOOK_PATH, log: log.child({}, { level: "silent" }) });
  return async (request, response) => {
    if (request.method !== "POST" || pathOf(request) !== WEBHOOK_PATH) return false;
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return answer(response, 413, "over 25 MB\n");
    const signature = request.headers["x-hub-signature-256"];
    if (typeof signature !== "string" || !signature) return answer(response, 400, "x-hub-signature-256 is missing\n");
    const body = await readBody(request);
    if (body === undefined) return answer(response, 413, "over 25 MB\n");
    // Checked here as well, since anyone can send one and Probot would log it as an error of ours.
    if (!body || !(await app.webhooks.verify(body, signature))) {
      log.warn("A delivery's signature does not match. If it came from GitHub, correct WEBHOOK_SECRET");
      return answer(response, 400, "the signature does not match\n");
    }
    await receive(Object.assign(request, { body }), response);
    return true;
  };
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
