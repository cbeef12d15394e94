import { setTimeout as sleep } from "node:timers/promises";
import type { Sql } from "../database/database.ts";
import { pathOf, type Route, respond } from "./http.ts";
import type { Metrics } from "./metrics.ts";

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
        return respond(response, 200, "ok\n");
      case "/readyz":
        if (status.isStopping()) return respond(response, 503, "stopping\n");
        if (await canQuery(status.database)) return respond(response, 200, "ok\n");
        return respond(response, 503, "the database does not answer\n");
      case "/metrics": {
        const { contentType, text } = await status.metrics.render();
        return respond(response, 200, text, contentType);
      }
      default:
        return false;
    }
  };
}

function canQuery(database: Sql): Promise<boolean> {
  const query = database.executeSql("SELECT FROM repositories LIMIT 1").then(
    () => true,
    () => false,
  );
  return Promise.race([query, sleep(READY_TIMEOUT_MS, false, { ref: false })]);
}
