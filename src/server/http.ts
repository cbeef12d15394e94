import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { Logger } from "pino";
import type { Environment } from "../config/environment.ts";
import { WikiError } from "../errors.ts";

/** True when it has answered the request. */
export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

export interface Listener {
  /** Where this machine reaches it. */
  url: string;
  close(): Promise<void>;
}

const REQUEST_TIMEOUT_MS = 30_000;
/** Longer than the idle time of common load balancers, which would otherwise reuse a closing connection. */
const KEEP_ALIVE_MS = 65_000;
const CLOSE_GRACE_MS = 1000;

export async function listen({ HOST, PORT }: Environment, routes: Route[], log: Logger): Promise<Listener> {
  async function handleRequest(request: IncomingMessage, response: ServerResponse): Promise<void> {
    try {
      for (const route of routes) if (await route(request, response)) return;
      respond(response, 404, "not found\n");
    } catch (error) {
      log.warn({ err: error }, "A request could not be answered");
      if (!response.headersSent) respond(response, 500, "internal error\n");
    }
  }

  const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS, keepAliveTimeout: KEEP_ALIVE_MS }, handleRequest);
  await once(server.listen(PORT, HOST), "listening").catch((error: NodeJS.ErrnoException) => {
    throw new WikiError("settings", {
      problem: `Cannot listen on ${HOST}, port ${PORT} (${error.code}).`,
      advice: error.code === "EADDRINUSE" ? "Stop what is using it, or set another PORT." : "Check HOST and PORT.",
      cause: error,
    });
  });

  return {
    url: `http://${printable(HOST)}:${(server.address() as AddressInfo).port}`,
    async close() {
      setTimeout(() => server.closeAllConnections(), CLOSE_GRACE_MS).unref();
      await once(server.close(), "close");
    },
  };
}

export function pathOf(request: IncomingMessage): string {
  const [path = ""] = (request.url ?? "").split("?");
  return path.length > 1 && path.endsWith("/") ? path.slice(0, -1) : path;
}

export function respond(
  response: ServerResponse,
  status: number,
  body: string,
  type = "text/plain; charset=utf-8",
): true {
  response.writeHead(status, { "content-type": type, "cache-control": "no-store" }).end(body);
  return true;
}

function printable(host: string): string {
  if (host === "0.0.0.0" || host === "::") return "localhost";
  return host.includes(":") ? `[${host}]` : host;
}
