import type { IncomingMessage } from "node:http";
import type { Probot } from "probot";
import { answer, pathOf, type Route } from "./routes.ts";

export const WEBHOOK_PATH = "/api/github/webhooks";

/** GitHub sends nothing larger. */
const MAX_BODY_BYTES = 25 * 2 ** 20;

/** Probot's own middleware, behind the size cap that it lacks. */
export async function webhookRoute(app: Probot): Promise<Route> {
  const receive = await app.getNodeMiddleware({ path: WEBHOOK_PATH });
  return async (request, response) => {
    if (request.method !== "POST" || pathOf(request) !== WEBHOOK_PATH) return false;
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return answer(response, 413, "over 25 MB\n");
    if (!request.headers["x-hub-signature-256"]) return answer(response, 400, "x-hub-signature-256 is missing\n");
    const body = await readBody(request);
    if (body === undefined) return answer(response, 413, "over 25 MB\n");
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
