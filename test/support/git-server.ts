import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished } from "vitest";

/** Serves one repository over smart HTTP until the test ends. `intercept` returns true when it has taken a request. */
export async function serveRepository(
  dir: string,
  intercept = (_: IncomingMessage, __: ServerResponse): unknown => false,
) {
  const requests: IncomingMessage[] = [];
  const server = createServer(async (request, response) => {
    requests.push(request);
    if (intercept(request, response)) return;
    const [path, query = ""] = (request.url ?? "").split("?");
    const env = {
      PATH: process.env.PATH,
      GIT_PROJECT_ROOT: dir,
      GIT_HTTP_EXPORT_ALL: "1",
      GIT_PROTOCOL: String(request.headers["git-protocol"] ?? ""),
      PATH_INFO: path,
      QUERY_STRING: query,
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers["content-type"],
      HTTP_CONTENT_ENCODING: request.headers["content-encoding"],
    };
    const { stdout } = spawnSync("git", ["http-backend"], { env, input: await buffer(request), maxBuffer: 2 ** 26 });
    const headerEnd = stdout.indexOf("\r\n\r\n");
    const contentType = /Content-Type: (.*)/.exec(stdout.toString("latin1", 0, headerEnd))?.[1] ?? "text/plain";
    response.writeHead(200, { "content-type": contentType }).end(stdout.subarray(headerEnd + 4));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/.git`, requests };
}
