import type { IncomingMessage, ServerResponse } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import type { Sql } from "../database/database.ts";
import type { Metrics } from "./metrics.ts";

/** True when it has answered the request. */
export type Route = (request: IncomingMessage, response: ServerResponse) => Promise<boolean>;

interface Status {
  database: Sql;
  metrics: Metrics;
  isStopping(): boolean;
}

const READY_TIMEOUT_MS = 3000;

export function statusRoutes(status: Status): Route {
  return async (request, response) => {
    if (request.method !== "GET" && request.method !== "HEAD") return false;
    switch (pathOf(request)) {
      case "/healthz":
      case "/ping":
        return answer(response, 200, "ok\n");
      case "/readyz":
        if (status.isStopping()) return answer(response, 503, "stopping\n");
        if (await canQuery(status.database)) return answer(response, 200, "ok\n");
        return answer(response, 503, "the database does not answer\n");
      case "/metrics": {
        const { contentType, text } = await status.metrics.render();
        return answer(response, 200, text, contentType);
      }
      default:
        return false;
    }
  };
}

export function pathOf(request: IncomingMessage): string {
  const [path = ""] = (request.url ?? "").split("?");
  return path.length > 1 && path.endsWith("/") ? path.slice(0, -1) : path;
}

export function answer(
  response: ServerResponse,
  status: number,
  body: string,
  type = "text/plain; charset=utf-8",
): true {
  response.writeHead(status, { "content-type": type, "cache-control": "no-store" }).end(body);
  return true;
}

function canQuery(database: Sql): Promise<boolean> {
  const query = database.executeSql("SELECT FROM repositories LIMIT 1").then(
    () => true,
    () => false,
  );
  return Promise.race([query, sleep(READY_TIMEOUT_MS, false, { ref: false })]);
}
